"""The posterior of clustered tests, some of which were stopped before failure.

Each value of the likelihood costs an integral for each cluster, so it is taken on a coarse grid
of r and σ' that follows its ridge, and splines fill in the rest. At each point μ' is integrated
out, and kept as a normal of the same mean and variance.

As with REML, the estimate of r maximises the likelihood with μ and ln σ integrated out, and that
of σ is then the mode of ln σ'. Throughout, a = μ/σ and h = 1/σ.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RectBivariateSpline, make_interp_spline
from scipy.special import logsumexp

from pilecal.bias.censored_likelihood import Likelihood
from pilecal.bias.posterior import spreads_at
from pilecal.bias.shares import Estimate, Grid, Groups, ShareAxis, midpoints
from pilecal.core.errors import CalculationError
from pilecal.core.numerics import Array

_COARSE_SHARES = 16
_LONGEST_STEP = 0.3
"""In v. With a few large clusters ln L falls as exp(−2v), and a longer step makes splines ring."""
_COARSE_SCORES = np.linspace(-5, 7, 9)
_SCORES = np.linspace(-5, 7, 49)
_HERMITE, _HERMITE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_STENCIL = np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])
_UNSETTLED = "The fit of the clusters did not converge. Check the stopped tests."


def fit_censored(
    logs: Array, stopped: NDArray[np.bool_], cluster: NDArray[np.intp]
) -> tuple[Estimate, Grid]:
    origin = float(logs[~stopped].mean())
    likelihood = Likelihood(logs - origin, stopped, cluster)
    count = int(cluster.max()) + 1
    axis = ShareAxis(float(np.bincount(cluster).max()))
    # The search starts from a plain fit. A test stopped low says little, so it is lifted first.
    lifted = np.where(stopped, np.maximum(logs - origin, 0), logs - origin)
    ridge = _Ridge(likelihood, axis, Groups.of(lifted, cluster, count))
    within = Groups.of(logs[~stopped], cluster[~stopped], count).within / likelihood.failures
    most_odds = 1e8 * max(1, lifted.var() / within) if within > 1e-18 else 1e8
    window = axis.window(ridge.climb, most_odds, _COARSE_SHARES)
    if window[1] - window[0] > _LONGEST_STEP:
        window = np.linspace(window[0], window[-1], int(np.ptp(window) / _LONGEST_STEP) + 2)
        ridge.climb(window)

    tables = _tabulate(likelihood, ridge)
    log_ratio, a, log_error, log_sigma = (
        RectBivariateSpline(ridge.v, _COARSE_SCORES, table, kx=5, ky=5) for table in tables
    )

    dense = np.linspace(window[0], window[-1], 2001)
    best = dense[logsumexp(log_ratio(dense, _SCORES) - _SCORES**2 / 2, axis=1).argmax()]
    sigma = float(np.exp(-make_interp_spline(ridge.v, np.log(ridge.h))(best)))
    score = np.interp(np.log(sigma), log_sigma(best, _SCORES)[0], _SCORES)
    estimate = Estimate(
        float(axis.odds(best)),
        origin + sigma * a(best, score).item(),
        sigma,
        float(np.exp(-2 * log_error(best, score).item())),
    )

    v = midpoints(window)
    sigmas = np.exp(log_sigma(v, _SCORES))
    return estimate, Grid(
        log_ratio(v, _SCORES) - _SCORES**2 / 2 + axis.log_prior(v)[:, None],
        axis.odds(v)[:, None],
        origin + sigmas * a(v, _SCORES),
        sigmas,
        sigmas * np.exp(log_error(v, _SCORES)),
    )


class _Ridge:
    """For each v last asked for, the mode in a and h, and the information about them there."""

    def __init__(self, likelihood: Likelihood, axis: ShareAxis, plain: Groups) -> None:
        self._likelihood, self._axis, self._plain = likelihood, axis, plain
        self.v = self.odds = self.a = self.h = np.empty(0)
        self.information = np.empty((0, 2, 2))

    def climb(self, v: Array) -> Array:
        """Find the modes by Newton's method, and give Laplace's estimate of ln L(r)."""
        steps = self._start(v)
        freedom, heights = self._likelihood.failures - 1, np.empty(len(v))
        left = np.arange(len(v))
        for _ in range(100):
            h = self.h[left]
            value, gradient, information = self._differences(left, steps[left])
            gradient[:, 1] += freedom / h
            information[:, 1, 1] += freedom / h**2
            move = np.linalg.solve(information, gradient[..., None])[..., 0]
            gain = (move * gradient).sum(axis=1) / 2
            heights[left] = value + (freedom - 1) * np.log(h) + gain
            move /= np.maximum(-2 * move[:, 1:] / h[:, None], 1)  # keeps h positive
            self.a[left] += move[:, 0]
            self.h[left] += move[:, 1]
            self.information[left] = information
            steps[left] = np.minimum(_steps(information), 4 * steps[left])
            left = left[gain > 0.003]
            if not len(left):
                return np.asarray(heights - np.linalg.slogdet(self.information)[1] / 2)
        raise CalculationError(_UNSETTLED)

    def _start(self, v: Array) -> Array:
        """Move to new values of v, with a guess of each mode. Gives the steps for differences."""
        self.odds = self._axis.odds(v)
        if len(self.v):
            known = np.column_stack([self.a, np.log(self.h), np.log(_steps(self.information))])
            guess = make_interp_spline(self.v, known, k=1)(v)
            self.a, self.h, steps = guess[:, 0], np.exp(guess[:, 1]), np.exp(guess[:, 2:])
        else:
            _, mean, sigma, effective = self._plain.given(self.odds)
            self.a, self.h = mean / sigma, 1 / sigma
            steps = 0.2 * np.column_stack(
                [effective**-0.5, self.h / self._plain.sizes.sum() ** 0.5]
            )
        self.v, self.information = v, np.empty((len(v), 2, 2))
        return np.asarray(steps)

    def _differences(self, at: NDArray[np.intp], steps: Array) -> tuple[Array, Array, Array]:
        """The likelihood's value, gradient and information, by central differences."""
        a = self.a[at, None] + steps[:, :1] * _STENCIL[0]
        h = self.h[at, None] + steps[:, 1:] * _STENCIL[1]
        values = self._likelihood(self.odds[at, None], a, h)
        ahead, behind = values[:, 1::2], values[:, 2::2]
        in_a, in_h, in_both = np.maximum(2 * values[:, :1] - ahead - behind, 1e-9).T
        most = np.sqrt(in_a * in_h)  # concavity bounds the cross term, whatever the rounding
        cross = ((in_both - in_a - in_h) / 2).clip(-most, most)
        information = np.array([[in_a, cross], [cross, in_h]]).transpose(2, 0, 1)
        gradient = (ahead - behind)[:, :2] / (2 * steps)
        return values[:, 0], gradient, information / (steps[:, :, None] * steps[:, None, :])


def _steps(information: Array) -> Array:
    return np.asarray(0.2 / np.sqrt(np.diagonal(information, axis1=1, axis2=2)))


def _tabulate(likelihood: Likelihood, ridge: _Ridge) -> tuple[Array, Array, Array, Array]:
    """At each v and score of a χ that is as wide as the posterior of h: ln of the posterior over
    that χ's density, the mean of a, ln of its deviation, and ln σ'.
    """
    (aa, ah), (_, hh) = ridge.information.transpose(1, 2, 0)
    most = likelihood.failures - 1
    freedom = float(np.clip(((hh - ah**2 / aa) * ridge.h**2 / 2).min(), most / 2, most))
    ratios = 1 / spreads_at(_COARSE_SCORES, freedom)
    h = np.outer(ridge.h, ratios)
    centre = ridge.a[:, None] - (ah / aa)[:, None] * (h - ridge.h[:, None])
    columns = np.broadcast_arrays(ridge.odds[:, None], h, centre, aa[:, None] ** -0.5)
    log_mass, mean, error = (
        found.reshape(h.shape) for found in _over_a(likelihood, *(c.flatten() for c in columns))
    )
    log_ratio = log_mass + most * np.log(h) - freedom * (np.log(ratios) - ratios**2 / 2)
    return log_ratio - log_ratio.max(), mean, np.log(error), -np.log(h)


def _over_a(
    likelihood: Likelihood, odds: Array, h: Array, centre: Array, width: Array
) -> tuple[Array, Array, Array]:
    """ln ∫ L da, and the mean and deviation of a, by a Gauss–Hermite rule moved until it fits."""
    log_mass, left = np.empty(len(h)), np.arange(len(h))
    for _ in range(40):
        a = centre[left, None] + width[left, None] * _HERMITE
        terms = likelihood(odds[left, None], a, h[left, None])
        terms += _HERMITE**2 / 2 + np.log(_HERMITE_WEIGHTS)
        total = logsumexp(terms, axis=1)
        weights = np.exp(terms - total[:, None])
        shift = weights @ _HERMITE
        stretch = np.sqrt((weights * (_HERMITE - shift[:, None]) ** 2).sum(axis=1))
        log_mass[left] = total + np.log(width[left])
        centre[left] += shift * width[left]
        # A mode beyond the rule's end looks narrow, but it is only far.
        width[left] *= np.where(np.abs(shift) > 3, 1.5, np.maximum(stretch, 0.4))
        left = left[(np.abs(shift) > 0.3) | (np.abs(stretch - 1) > 0.15)]
        if not len(left):
            return log_mass, centre, width
    raise CalculationError(_UNSETTLED)
