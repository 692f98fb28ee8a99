"""What a shape's gradient costs beside the solve, and what Python adds to the program.

Run it as `tools/run python`. All is on one core, and each figure is the least of several runs.
"""

import json
import subprocess
import time
from collections.abc import Callable

import lipscat
import numpy as np

REPEATS = 9
ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def gradient(name: str, medium: lipscat.Medium, wavenumber: float) -> None:
    def once() -> tuple[float, float, int]:
        start = time.perf_counter()
        solver = lipscat.Solver(medium, wavenumber, engine="boundary", threads=1)
        field = solver.solve(lipscat.PlaneWave())
        far = field.far_field(ANGLES)
        middle = time.perf_counter()
        values = solver.shape_sensitivity(field, angles_radians=ANGLES).adjoint(far)
        return middle - start, time.perf_counter() - middle, len(values)

    solve, more, count = np.min([once() for _ in range(REPEATS)], axis=0)
    print(
        f"{name}, {count:.0f} variables: solve {solve:.3f} s, gradient {more:.3f} s more; ratio "
        f"{1 + more / solve:.2f}"
    )


def overhead(path: str) -> None:
    def program() -> float:
        command = ["lipscat", "solve", path, "--threads", "1", "--json"]
        result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        return float(result["seconds"]["total"])

    runs = [
        (program(), seconds(lambda: lipscat.load(path).solve(threads=1).results()))
        for _ in range(3 * REPEATS)
    ]
    for name, (native, python) in {
        "least": np.min(runs, axis=0),
        "median": np.median(runs, axis=0),
    }.items():
        print(
            f"{path}, {name}: program {native:.4f} s, Python {python:.4f} s; ratio "
            f"{python / native:.2f}"
        )


turn = np.exp(2j * np.pi * np.arange(100) / 100)
star = turn * (1 + 0.2 * (turn**5).real)
points = np.stack([star.real, star.imag], axis=1)
gradient("spline", lipscat.Medium().add(lipscat.Curve.spline(points), 1.25), 10)
gradient("polygon", lipscat.Medium().add(lipscat.Polygon(points), 1.25), 10)
rods = lipscat.Medium()
for k in range(40):
    rods.add(lipscat.Disc((k % 8, k // 8), 0.2 + k / 400), 1.25)
gradient("rods", rods, 3)
overhead("examples/glass-disc.toml")
