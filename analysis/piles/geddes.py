"""Mindlin's vertical stress under a buried force, and Geddes' (1966) integrals of it along a pile.

Lengths are in pile lengths and compression is positive: σz = Q/L²·I. The pile is a line, so the
coefficients are singular on its axis down to the tip.
"""

from typing import NamedTuple

import numpy as np

from fillwatch.analysis.arrays import Floats


class Coefficients(NamedTuple):
    tip: Floats  # Ib
    uniform: Floats  # Ir: friction that is even along the shaft
    growing: Floats  # It: friction that grows linearly with depth


def mindlin(r: Floats, z: Floats, c: Floats | float, poisson: Floats | float) -> Floats:
    """σz at radius r and depth z from a unit force at depth c. At c = 0 it is Boussinesq's."""
    below, image = z - c, z + c
    r1, r2 = np.sqrt(r**2 + below**2), np.sqrt(r**2 + image**2)
    terms = (
        (1 - 2 * poisson) * below * (1 / r1**3 - 1 / r2**3)
        + 3 * below**3 / r1**5
        + 3 * image * ((3 - 4 * poisson) * z * image - c * (5 * z - c)) / r2**5
        + 30 * c * z * image**3 / r2**7
    )
    return np.asarray(terms / (8 * np.pi * (1 - poisson)))


def coefficients(r: Floats, z: Floats, poisson: Floats | float) -> Coefficients:
    # Along the shaft the source is at c = z − u, and its image at c = v − z.
    direct, direct_moment = _direct(r, z, poisson) - _direct(r, z - 1, poisson)
    image, image_moment = _image(r, z, z + 1, poisson) - _image(r, z, z, poisson)
    scale = 8 * np.pi * (1 - poisson)
    return Coefficients(
        tip=mindlin(r, z, 1.0, poisson),
        uniform=(direct + image) / scale,
        growing=2 * (z * direct - direct_moment + image_moment - z * image) / scale,
    )


def _direct(r: Floats, u: Floats, poisson: Floats | float) -> Floats:
    """Antiderivatives in u of Mindlin's terms in R1, and of u times them."""
    k, j = 1 - 2 * poisson, _antiderivatives(r, u)
    return np.array([k * j[1, 3] + 3 * j[3, 5], k * j[2, 3] + 3 * j[4, 5]])


def _image(r: Floats, z: Floats, v: Floats, poisson: Floats | float) -> Floats:
    """Antiderivatives in v of the terms in R2, and of v times them."""
    k, j = 1 - 2 * poisson, _antiderivatives(r, v) | _even_antiderivatives(r, v)
    factors = {
        (0, 3): -2 * k * z,
        (1, 3): k,
        (1, 5): 18 * z**2,
        (2, 5): -12 * (1 + poisson) * z,
        (3, 5): 3,
        (3, 7): -30 * z**2,
        (4, 7): 30 * z,
    }
    return np.array(
        [sum(factor * j[n + power, p] for (n, p), factor in factors.items()) for power in (0, 1)]
    )


def _antiderivatives(r: Floats, w: Floats) -> dict[tuple[int, int], Floats]:
    """∫ wⁿ/Rᵖ dw with R² = r² + w², keyed by (n, p)."""
    distance = np.sqrt(r**2 + w**2)
    cos, sin2 = w / distance, (r / distance) ** 2
    # For a negative w, w + R would lose its digits.
    log = np.log(np.where(w >= 0, w + distance, r**2 / (distance + np.abs(w))))
    return {
        (1, 3): -1 / distance,
        (2, 3): log - cos,
        (1, 5): -1 / (3 * distance**3),
        (3, 5): (sin2 / 3 - 1) / distance,
        (4, 5): log - cos - cos**3 / 3,
        (3, 7): (sin2 / 5 - 1 / 3) / distance**3,
        (5, 7): (2 * sin2 / 3 - sin2**2 / 5 - 1) / distance,
    }


def _even_antiderivatives(r: Floats, w: Floats) -> dict[tuple[int, int], Floats]:
    """Those that are (cosᵐ − 1)/(m·r²), written for w > 0 so that r may be zero."""
    distance = np.sqrt(r**2 + w**2)
    cos, first = w / distance, -1 / (distance * (distance + w))
    three_terms = 1 + cos + cos**2
    return {
        (0, 3): first,
        (2, 5): first * three_terms / 3,
        (4, 7): first * (three_terms + cos**3 + cos**4) / 5,
    }
