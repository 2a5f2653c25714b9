"""Whether the data or the priors decide a quantity."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from hivfit.analysis.statistics import quantiles
from hivfit.language.graph import Array

N_PRIOR_DRAWS = 4000
SMALL = 0.25
QUARTILES = [0.25, 0.5, 0.75]


@dataclass(frozen=True)
class Information:
    informed_by: str | None
    prior_share: float = np.nan
    leading_prior: int = 0  # the position of the name whose prior has the largest part in it


def weigh(posterior: Array, prior: Array, scores: Array) -> Information:
    """Compares draws of one quantity. `scores` are the posterior draws as the prior's z-scores.

    For a normal posterior with covariance C in those scores, the precision is the data's plus the
    identity, so of the variance a'Ca of a quantity the part a'CCa is the priors'. That is the
    squared covariance of the scores with the quantity, which the draws give.
    """
    is_finite = np.isfinite(posterior)
    low, middle, high = quantiles(posterior, QUARTILES)
    prior_low, prior_middle, prior_high = quantiles(prior, QUARTILES)
    width, prior_width = high - low, prior_high - prior_low
    if np.isnan(width):
        return Information(None)
    if width <= 1e-9 * abs(middle):  # nothing that is estimated moves it
        return Information("prior")
    ranks = posterior[is_finite].argsort().argsort()
    parts = (scores[:, is_finite] @ ndtri((ranks + 0.5) / len(ranks)) / len(ranks)) ** 2
    share = min(float(parts.sum()), 1.0)
    has_narrowed = width**2 < (1 - SMALL) * prior_width**2
    has_moved = abs(middle - prior_middle) > 0.5 * prior_width
    verdict = "data" if share < SMALL else "both" if has_narrowed or has_moved else "prior"
    return Information(verdict, share, int(parts.argmax()))
