"""Inputs from the whole allowed range, its ends included."""

import math

from hypothesis import strategies as st


def spread(low, high):
    inside = st.floats(math.log(low), math.log(high)).map(
        lambda x: min(max(math.exp(x), low), high)
    )
    return st.one_of(inside, inside, st.sampled_from([low, high]))


load = st.fixed_dictionaries(
    {
        "bias": spread(0.05, 20),
        "cov": spread(0.01, 1),
        "factor": st.just(1.5),
        "distribution": st.sampled_from(["lognormal", "lognormal", "normal", "gumbel"]),
    }
)
loads = st.fixed_dictionaries({"dead": load, "live": load, "dead_to_live": st.floats(0, 20)})
resistance = st.fixed_dictionaries({"bias": spread(0.05, 20), "cov": spread(0.01, 2)})
beta = st.floats(0.5, 6)
bounded = st.builds(
    lambda stats, share: stats | {"lower_bound": share * stats["bias"]},
    resistance,
    st.floats(0.01, 0.99),
)
maybe_bounded = resistance | bounded
