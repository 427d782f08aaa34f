"""Residuals that are correlated in time, taken as a first-order autoregression.

With lag-one correlation ρ, generalised least squares minimises (1 − ρ)²·Σe² + ρ·Σ(Δe)², but for
its end terms. A model that is slowly wrong, as it is on ground that stiffens, has ρ near 1 and is
then judged by its rates.
"""

import numpy as np
from scipy.special import stdtrit

from fillwatch.analysis.arrays import Floats

PARAMETERS = 4  # β, two amplitudes and the zero
# No survey is better than this, however well made-up data fits.
FINEST_SCATTER_MM = 0.02
_UNCORRELATED_SCATTER_MM = 0.1


def lag_one_correlation(squares: Floats, step_squares: Floats, count: Floats) -> Floats:
    """ρ from Σe² and Σ(Δe)² over `count` residuals."""
    rounding = count * _UNCORRELATED_SCATTER_MM**2
    seen = np.clip(1 - (step_squares / 2 + rounding) / (squares + rounding), -1, 1)
    # Fitting takes the slowest wander out of the residuals, so their ρ comes out too low.
    correlation = np.clip(seen + PARAMETERS * (1 + seen) / count, 0, 1)
    # A ρ that chance alone would give (under two standard errors) counts for less.
    shrunk: Floats = correlation * np.minimum(correlation**2 * count / 4, 1)
    return shrunk


def allowance_90(least_squares: Floats, count: Floats) -> Floats:
    """How far the generalised sum of squares may rise inside a parameter's 90 % interval."""
    freedom = np.maximum(count - PARAMETERS, 1)
    variance = np.maximum(least_squares / freedom, FINEST_SCATTER_MM**2)
    return np.asarray(stdtrit(freedom, 0.95) ** 2 * variance, dtype=np.float64)
