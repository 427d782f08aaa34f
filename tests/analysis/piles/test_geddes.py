import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fillwatch.analysis.piles.geddes import coefficients, mindlin


@pytest.mark.parametrize(
    ("z", "r", "expected"),
    [
        (0.5, 0.1, (-0.53996, 0.47809, -0.48602)),
        (0.8, 0.3, (-0.20827, 0.41868, 0.29397)),
        (1.2, 0.0, (4.91661, 0.94600, 1.36013)),
        (1.5, 0.5, (0.21012, 0.19336, 0.20328)),
    ],
)
def test_the_coefficients_match_the_table(z, r, expected):
    assert np.array(coefficients(r, z, 0.3)) == pytest.approx(expected, rel=5e-5)


@given(r=st.floats(0.005, 30), z=st.floats(0.001, 5), poisson=st.floats(0, 0.49))
def test_the_closed_forms_are_mindlins_solution_summed_along_the_shaft(r, z, poisson):
    def along_shaft(friction):
        return quad(lambda c: friction(c) * mindlin(r, z, c, poisson), 0, 1, points=[min(z, 1)])[0]

    expected = along_shaft(lambda c: 1), along_shaft(lambda c: 2 * c)
    assert np.array(coefficients(r, z, poisson)[1:]) == pytest.approx(expected, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(("z", "carried"), [(0.4, (0, 0.4, 0.16)), (1.3, (1, 1, 1))])
def test_a_level_plane_carries_the_load_that_is_applied_above_it(z, carried):
    radii = np.geomspace(1e-6, 1e3, 2000)
    rings = 2 * np.pi * radii**2 * np.array(coefficients(radii, np.full_like(radii, z), 0.35))
    assert np.trapezoid(rings, np.log(radii)) == pytest.approx(carried, abs=1e-4)


@given(r=st.floats(0, 10), z=st.floats(0.1, 10), poisson=st.floats(0, 0.49))
def test_a_force_at_the_surface_gives_boussinesqs_stress(r, z, poisson):
    expected = 3 * z**3 / (2 * np.pi * (r**2 + z**2) ** 2.5)
    assert mindlin(r, z, 0.0, poisson) == pytest.approx(expected)
