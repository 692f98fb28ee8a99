"""The grid's short cuts: a scan that is averaged, and a faint rim under many plane waves."""

import lipscat
import numpy as np
import pytest
from conftest import cases

SQUARE = lipscat.Rectangle((-0.5, -0.5), (0.5, 0.5))


@cases(6)
def test_averaging_the_scan_hides_no_narrow_feature(seed):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-0.1, 0.1, 2)
    narrow = f"exp(-((x - {x})^2 + (y - {y})^2) / {random.uniform(0.004, 0.01) ** 2})"
    ripple = f"exp(-200 * r^2) * sin({180 * np.pi} * x) * sin({180 * np.pi} * y)"  # of eight steps
    feature = [narrow, f"{narrow} * (x - {x}) * (y - {y}) * 1e4", ripple][seed % 3]
    plain, marked = (
        lipscat.plan(
            lipscat.Medium().add(SQUARE, lipscat.Formula(f"exp(-160 * r^2) + {size} * {feature}")),
            20,
            engine="grid",
        )
        for size in (0, 0.1)
    )
    assert marked.summary.unknowns > 4 * plain.summary.unknowns


@cases(4)
def test_many_waves_on_a_medium_with_a_faint_rim_match_single_solves(seed):
    random = np.random.default_rng(seed)
    peak, halo = 10 ** random.uniform(-3, 0.7), 10 ** random.uniform(-6, -1)
    formula = lipscat.Formula(
        f"{peak} * (exp(-300 * r^2) + {halo} * exp(-900 * ((x - 0.27)^2 + y^2)))"
    )
    medium, wavenumber = lipscat.Medium().add(SQUARE, formula), random.uniform(3, 40)
    tolerance = 10 ** random.uniform(-7, -3)
    waves = [lipscat.PlaneWave(angle) for angle in random.uniform(0, 7, 150)]
    fields = lipscat.solve(medium, wavenumber, waves, engine="grid", tolerance=tolerance)
    exact = lipscat.solve(medium, wavenumber, waves[:3], engine="grid", tolerance=tolerance / 100)
    points, angles = random.uniform(-0.5, 0.5, (2, 100)), np.arange(40)
    assert np.all(
        abs(fields.total(*points)[:3] - exact.total(*points)).max(axis=1)
        <= fields.error_estimate[:3]
    )
    far = exact.far_field(angles)
    assert fields.far_field(angles)[:3] == pytest.approx(far, abs=10 * tolerance * abs(far).max())
