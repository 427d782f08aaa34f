"""A fixed, even sample of possible grounds, each as weights on the modes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, ndtri

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.settlement.forecast.constants import Constants
from fillwatch.analysis.settlement.forecast.modes import MODE_DAYS, MODE_STEP, StiffnessLaws
from fillwatch.analysis.settlement.loads import LoadHistory

_GROUNDS = 600
_LOG_DAYS = np.log(MODE_DAYS[1:])


@dataclass(frozen=True)
class Grounds:
    weights: Floats  # [ground, mode]
    log_prior: Floats


def _even_sample(count: int, dimensions: int) -> Floats:
    """Roberts's additive sequence: no seed, and no clumps."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    steps = root ** -np.arange(1.0, dimensions + 1)
    return (0.5 + steps[:, None] * np.arange(1, count + 1)) % 1


def _spectrum(log_days: Floats, width: Floats) -> Floats:
    """Log-normal weights; at no width, one exponential shared between its two nearest modes."""
    distance = _LOG_DAYS - np.clip(log_days, _LOG_DAYS[0], _LOG_DAYS[-1])[:, None]
    sharp = np.maximum(1 - np.abs(distance) / MODE_STEP, 0)
    broad = np.exp(-0.5 * (distance / np.maximum(width, 0.25)[:, None]) ** 2)
    weights = np.where(width[:, None] < 0.25, sharp, broad)
    shares: Floats = weights / weights.sum(axis=1, keepdims=True)
    return shares


@lru_cache(maxsize=2)
def possible_grounds(constants: Constants) -> Grounds:
    pace, width, creep, instant, fast = _even_sample(_GROUNDS, 5)
    # Sampled wider than the prior, so that unusual ground is found when the readings insist.
    spread = ndtri(pace)
    log_days = np.log(constants.usual_days) + 1.3 * spread
    log_prior = 0.5 * spread**2 * (1 - (1.3 / constants.days_spread) ** 2)
    main = _spectrum(log_days, constants.widest_spectrum * width)
    fast_share = np.maximum(fast - 0.4, 0)[:, None]
    consolidation = (1 - fast_share) * main + fast_share * _spectrum(log_days - 2, 0.8 + 0 * width)
    creep_share = constants.creep_share * -np.log1p(-np.maximum(creep - 0.1, 0) / 0.9)
    tail = expit(2 * (_LOG_DAYS - log_days[:, None])) * MODE_STEP / np.log(10)
    weights = np.column_stack((0.5 * instant**2, consolidation + creep_share[:, None] * tail))
    return Grounds(weights, log_prior)


def possible_laws(loads: LoadHistory, last_day: float, constants: Constants) -> StiffnessLaws:
    peak_m = float(loads.height_m[loads.start_day < last_day].max())
    below_m = loads.height_before_m[loads.start_day < last_day]
    top_from_m = float(below_m[below_m <= (1 - constants.top_share) * peak_m].max())
    reference_m, top_factor = np.meshgrid(
        [1.5, 5.0, 30.0], np.exp(constants.top_spread * np.array([-1.2, 0.0, 1.2]))
    )
    return StiffnessLaws(reference_m.ravel(), top_factor.ravel(), top_from_m, peak_m)
