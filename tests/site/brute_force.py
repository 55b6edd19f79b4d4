"""A site by simulation. It shares no code with pilecal: it draws sites, and weighs them."""

import numpy as np
from scipy import stats


def log_moments(mean, cov):
    variance = np.log(1 + cov**2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def failure_probability(request, phi, samples, seed=0):
    """With its standard error. The loads are AASHTO's, of 2010."""
    rng, known = np.random.default_rng(seed), request["resistance"]
    mu, sigma = log_moments(known["bias"], known["cov"])
    within, dof = log_moments(1, request["within_cov"])[1], request["within_dof"]
    between = np.full(samples, sigma**2 - within**2)
    if count := known.get("count"):
        total = sigma**2 * (count - 1) / rng.chisquare(count - 1, samples)
        between = np.maximum(total - within**2, 0) + total / count
    scatter = np.full(samples, within)
    if dof != "known":
        scatter *= np.sqrt(dof / rng.chisquare(dof, samples))
    mean = rng.normal(mu, np.sqrt(between))

    error = request.get("dynamic", {"bias": 1, "cov": 0.1, "shared": 0})
    error_mu, error_sigma = log_moments(error["bias"], error["cov"])
    common = rng.normal(error_mu, error_sigma * np.sqrt(error["shared"]), samples)
    weights = np.ones(samples)
    for test in request["tests"]:
        y = np.log(test["load_kn"] / test["predicted_kn"])
        if test["outcome"] == "failed":
            weights *= stats.norm.pdf(y, mean, scatter)
        elif test["outcome"] == "dynamic":
            own = np.sqrt(scatter**2 + (1 - error["shared"]) * error_sigma**2)
            weights *= stats.norm.pdf(y + common, mean, own)
        else:
            weights *= (rng.normal(mean, scatter) > y) == (test["outcome"] == "held")

    ratio, piles = request["loads"]["dead_to_live"], request.get("group", {}).get("piles", 1)
    load = ratio * rng.lognormal(*log_moments(1.05, 0.1), samples)
    load += rng.lognormal(*log_moments(1.15, 0.2), samples)
    capacity = rng.lognormal(mean, scatter, (piles, samples)).mean(axis=0)
    fails = capacity * (1.25 * ratio + 1.75) / phi < load
    weights /= weights.sum()
    pf = weights @ fails
    return pf, np.sqrt(weights**2 @ (fails - pf) ** 2)
