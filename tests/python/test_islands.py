"""Many parts that stand apart, which the boundary engine solves through scattering matrices."""

from dataclasses import replace

import lipscat
import numpy as np
import pytest
from conftest import cases
from disc_series import random_rod, scattered_by_all


@cases(6)
def test_a_crystal_matches_the_series_of_its_rods(seed):
    random = np.random.default_rng(seed)
    first, other = random_rod(random), random_rod(random)
    first.wavenumber = min(first.wavenumber, 4 / first.radius)
    pitch, slant = first.radius * random.uniform(3.3, 8), random.choice([0, 0.5, 0.3])
    rods, medium = [], lipscat.Medium()
    for i, j in np.ndindex(random.integers(4, 7), 4):
        rod = replace(first, center=first.center + pitch * (i + (slant + 1j) * j))
        if seed % 3 == 1 and random.random() < 0.3:
            rod = replace(rod, a=other.a, b=other.b, wall=other.wall, radius=0.7 * rod.radius)
        if seed % 3 == 2:
            rod.center += 0.1 * rod.radius * complex(*random.uniform(-1, 1, 2))
        rods.append(rod)
        rod.medium(medium)
    tolerance = 10 ** random.uniform(-10, -3)
    wave = lipscat.PlaneWave(random.uniform(0, 7))
    field = lipscat.solve(medium, first.wavenumber, wave, engine="boundary", tolerance=tolerance)
    places = np.array(
        [rod.center + 1.2 * rod.radius * np.exp(7j * random.random()) for rod in rods]
    )
    exact = scattered_by_all(rods, wave, places, 26)
    assert (
        abs(field.scattered(places.real, places.imag) - exact).max()
        <= field.error_estimate
        <= tolerance
    )


SHAPES = {
    "coated": lambda x, y: [(lipscat.Disc((x, y), 0.25), 4), (lipscat.Disc((x, y), 0.1), -3 + 1j)],
    "tube": lambda x, y: [
        (lipscat.Disc((x, y), 0.25), 4),
        (lipscat.Disc((x + 0.03, y), 0.15), 1.3 + 0.02j),
    ],
    "square": lambda x, y: [(lipscat.Rectangle((x - 0.2, y - 0.1), (x + 0.2, y + 0.1)), 3)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_islands_of_any_shape_agree_with_the_solver_that_ignores_them(shape):
    medium = lipscat.Medium.in_background(lipscat.Material.light(1.3 + 0.02j, "Ez"))
    for x, y in np.ndindex(4, 3):
        for region, permittivity in SHAPES[shape](1.1 * x, y):
            medium.add_material(region, lipscat.Material.light(permittivity, "Ez"))
    incident = [lipscat.PlaneWave(0.4), lipscat.PointSource((1.12, 1.04))]
    points = np.random.default_rng(0).uniform(-1, 4, (2, 200))
    shared, plain = (
        lipscat.solve(medium, 3, incident, tolerance=1e-5, engine="boundary", solver=solver)
        for solver in ("nested", "hodlr")
    )
    allowed = shared.error_estimate + plain.error_estimate
    assert np.all(abs(shared.scattered(*points) - plain.scattered(*points)).max(axis=1) <= allowed)
    assert shared.summary.memory_bytes < plain.summary.memory_bytes


def test_one_large_island_does_not_escape_the_memory_limit():
    medium = lipscat.Medium()
    for x, y in list(np.ndindex(10, 10))[1:]:
        medium.add(lipscat.Disc((x, y), 0.2), 1)
    star = (0.2 - 0.03 * (np.arange(240) % 2)) * np.exp(2j * np.pi * np.arange(240) / 240)
    medium.add(lipscat.Polygon(np.transpose([star.real, star.imag])), 1)
    with pytest.raises(lipscat.MemoryLimit):
        lipscat.Solver(medium, 2, engine="boundary", max_memory="200MB")
