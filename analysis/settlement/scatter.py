"""How much a run of correlated residuals really tells."""

import numpy as np
from scipy.special import stdtrit

from fillwatch.analysis.arrays import Floats

# No survey is better than this, however well made-up data fits.
FINEST_SCATTER_MM = 0.05
_FEWEST_DEGREES_OF_FREEDOM = 2.5


def allowance_90(
    squares: Floats, step_squares: Floats, count: Floats, parameters: int = 4
) -> Floats:
    """How far the sum of squares may rise inside a parameter's 90 % interval.

    `squares` is Σe² and `step_squares` is Σ(Δe)² over `count` residuals. Their ratio gives the
    lag-one correlation ρ, and so the equivalent number of independent readings, n(1 − ρ)/(1 + ρ).
    """
    squares = np.maximum(squares, 1e-12)
    # Fitting takes the slowest wander out of the residuals, so their ρ comes out too low.
    seen = np.clip(1 - step_squares / (2 * squares), -1, 1)
    correlation = np.clip(seen + parameters * (1 + seen) / count, 0, 1)
    independent = np.maximum(count * (1 - correlation) / (1 + correlation), 2.0)
    freedom = np.maximum(independent - parameters, _FEWEST_DEGREES_OF_FREEDOM)
    variance = squares / np.maximum(count - parameters, 1) * count / independent
    allowance: Floats = stdtrit(freedom, 0.95) ** 2 * np.maximum(variance, FINEST_SCATTER_MM**2)
    return allowance
