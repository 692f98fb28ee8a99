"""Times a step of a design in Hz against ceviche, on one core. Run it as `tools/run design`.

A step finds the intensity at a focus, and its gradient for every cell of a 160² map of silicon and
air. A line source lights the map. Both errors are those of the field at the focus, against lipscat
at a thirtieth of the tolerance, and over the source's field at the map's centre.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import autograd.numpy as anp
import ceviche
import lipscat
import numpy as np
from autograd import value_and_grad
from ceviche.constants import C_0
from scipy.ndimage import gaussian_filter

CELLS = 160
STEP = 1 / 40  # in wavelengths
TOLERANCE = 1e-2
REPEATS = 5
# ceviche's cells around the map, and those of them that absorb.
RIM, ABSORBER = 30, 15
# In cells from the map's lower left one.
SOURCE, FOCUS = (-10, 80), (169, 80)

Step = Callable[[Any], complex]


def place_of(cell: tuple[int, int]) -> tuple[float, float]:
    """The centre of a cell."""
    return (cell[0] + 0.5) * STEP, (cell[1] + 0.5) * STEP


def design(seed: int) -> Any:
    """Smooth blobs on their way to being binary. Each seed changes them a little."""
    noise = np.random.default_rng(0).normal(size=(CELLS, CELLS))
    noise += 0.02 * np.random.default_rng(seed).normal(size=noise.shape)
    blobs = gaussian_filter(noise, 5)
    return 6.5 + 5.5 * np.tanh(blobs / blobs.std())


def own_step(tolerance: float) -> Step:
    """lipscat's."""
    region = lipscat.Rectangle((0, 0), (CELLS * STEP, CELLS * STEP))
    medium = lipscat.Medium().add_material(region, lipscat.Material.light(design(0), "Hz"))
    solver = lipscat.MapSolver(
        medium,
        2 * np.pi,
        lipscat.PointSource(place_of(SOURCE)),
        tolerance=tolerance,
        tolerance_at="outputs",
        points=[place_of(FOCUS)],
        threads=1,
    )

    def step(permittivity: Any) -> complex:
        solver.update_coefficients(1 / permittivity, 1)
        value = solver.fields.total(*place_of(FOCUS))
        solver.coefficient_sensitivity(*place_of(FOCUS)).adjoint(2 * value)
        return complex(value)

    return step


def peer_step() -> Step:
    """ceviche's, whose time factor is the conjugate of ours."""
    empty = np.ones((CELLS + 2 * RIM,) * 2)
    source = np.zeros_like(empty)
    source[SOURCE[0] + RIM, SOURCE[1] + RIM] = 1
    simulation = ceviche.fdfd_hz(2e6 * np.pi * C_0, 1e-6 * STEP, empty, [ABSORBER] * 2)
    centre = simulation.solve(source)[2][RIM + CELLS // 2, RIM + CELLS // 2]
    unit = complex(np.conj(size_of_source()) / centre)

    def step(permittivity: Any) -> complex:
        values = []

        def intensity(cells: Any) -> Any:
            simulation.eps_r = anp.pad(cells.T - 1, RIM, mode="constant") + 1
            values.append(simulation.solve(source)[2][FOCUS[0] + RIM, FOCUS[1] + RIM])
            return anp.abs(values[0]) ** 2

        value_and_grad(intensity)(permittivity)
        return complex(np.conj(unit * values[0]._value))

    return step


def size_of_source() -> complex:
    """The source's own field in the cell at the map's centre."""
    field = lipscat.PointSource(place_of(SOURCE))
    return complex(lipscat.incident_field(field, 2 * np.pi, *place_of((CELLS // 2, CELLS // 2))))


def main() -> None:
    """Prints the table, as Markdown."""
    steps = {"ceviche": peer_step(), "lipscat": own_step(TOLERANCE)}
    times: dict[str, list[float]] = {name: [] for name in steps}
    values = {}
    for seed in range(1, REPEATS + 1):
        for name, step in steps.items():
            cells, start = design(seed), time.perf_counter()
            values[name] = step(cells)
            times[name].append(time.perf_counter() - start)
    exact = own_step(TOLERANCE / 30)(design(REPEATS))
    print("| solver | a step | error |\n| --- | --- | --- |")
    for name, own in times.items():
        error = abs((values[name] - exact) / size_of_source())
        print(f"| {name} | {statistics.median(own):.2g} s | {error:.0e} |")


if __name__ == "__main__":
    main()
