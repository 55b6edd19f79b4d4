"""What is known of a site, as a mixture that load tests can update."""

from typing import NamedTuple

from pilecal.core.numerics import Array


class Nodes(NamedTuple):
    """With chance w the site's mean of ln λ is N(m, t²), and its piles scatter by s about that."""

    w: Array
    """Sums to 1."""
    m: Array
    t: Array
    s: Array
