"""Plots time against error on a metal grating in Hz. Run it as `tools/run gratings`.

The error is the largest in the efficiencies, which all three codes give. Each runs on one core, and
each curve keeps the settings that no faster one beats. No start-up counts.
"""

import cmath
import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import nannos
import ngsolve as ng
import tomllib
from layered_elements import permittivity
from matplotlib.figure import Figure
from peers import SOURCE, finite_elements

NAME = "gratings/metal-lamellar"
REPEATS = 3
ORDERS = (-1, 0)
Timed = tuple[float, list[float]]


def with_lipscat(program: str, digits: int) -> Timed:
    """The seconds, and the efficiencies of the reflected `ORDERS`."""
    command = [program, "solve", str(SOURCE / "examples" / f"{NAME}.toml"), "--json"]
    command += ["--threads", "1", "--tolerance", f"1e-{digits}", "--tolerance-at", "outputs"]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return result["seconds"]["total"], [own["efficiency"] for own in result["fields"][0]["orders"]]


def with_ngsolve(problem: dict[str, Any], order: int, per_wavelength: float) -> Timed:
    """The same from the field along a line above the grating."""
    start = time.perf_counter()
    field = finite_elements(problem | {"tolerance": 10.0 ** (2 - order)}, order, per_wavelength)
    kappa, period = problem["wavenumber"], problem["period"]
    angle = math.radians(problem["incident"][0]["angle"])
    height = max(y for _, y in problem["output"]["points"])
    xs = [period * ((k + 0.5) / 32 - 0.5) for k in range(32)]
    wave = [cmath.exp(1j * kappa * (x * math.cos(angle) + height * math.sin(angle))) for x in xs]
    leaving = [field(x, height) - arriving for x, arriving in zip(xs, wave, strict=True)]
    shares = []
    for m in ORDERS:
        along = kappa * math.cos(angle) + 2 * math.pi * m / period
        mean = sum(u * cmath.exp(-1j * along * x) for x, u in zip(xs, leaving, strict=True)) / 32
        shares.append(abs(mean) ** 2 * math.sqrt(1 - (along / kappa) ** 2) / -math.sin(angle))
    return time.perf_counter() - start, shares


def with_nannos(problem: dict[str, Any], harmonics: int) -> Timed:
    """The same by the Fourier modal method, with Li's rules for the products."""
    start = time.perf_counter()
    period, ridge = problem["period"], problem["medium"][1]
    (left, right), (_, height) = ridge["rectangle"]["x"], ridge["rectangle"]["y"]
    lattice = nannos.Lattice(period, discretization=2**15)
    epsilon = lattice.ones()
    epsilon[: round(len(epsilon) * (right - left) / period)] = permittivity(ridge)
    layers = [
        lattice.Layer("air", epsilon=1),
        lattice.Layer("ridge", thickness=height, epsilon=epsilon),
        lattice.Layer("floor", epsilon=permittivity(problem["medium"][0])),
    ]
    from_normal = 90 + problem["incident"][0]["angle"]
    wave = nannos.PlaneWave(2 * math.pi / problem["wavenumber"], angles=(from_normal, 0, 0))
    simulation = nannos.Simulation(layers, wave, nh=harmonics, formulation="tangent")
    reflected, _ = simulation.diffraction_efficiencies(orders=True)
    shares = [float(simulation.get_order(reflected, m)) for m in ORDERS]
    return time.perf_counter() - start, shares


def frontier(runs: list[Callable[[], Timed]], answer: dict[str, Any]) -> list[tuple[float, float]]:
    """(seconds, error) by rising time. No error is below that of the known answer."""
    exact = [answer["fields"][0]["orders"][f"reflected {m}"] for m in ORDERS]
    points: list[tuple[float, float]] = []
    medians = [statistics.median_low(run() for _ in range(REPEATS)) for run in runs]
    for seconds, shares in sorted(medians):
        error = max(answer["accuracy"], *(abs(a - b) for a, b in zip(shares, exact, strict=True)))
        if not points or error < points[-1][1]:
            points.append((seconds, error))
    return points


def main(program: str) -> None:
    """Prints the points, and writes the picture of the manual."""
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    problem = tomllib.loads((SOURCE / "examples" / f"{NAME}.toml").read_text())
    answer = json.loads((SOURCE / "tests" / "references" / f"{NAME}.json").read_text())
    codes: dict[str, list[Callable[[], Timed]]] = {
        "lipscat": [partial(with_lipscat, program, digits) for digits in range(2, 8)],
        "NGSolve": [
            partial(with_ngsolve, problem, order, per_wavelength)
            for order in (4, 5, 6, 7, 8, 9, 10)
            for per_wavelength in (2.0, 4.0, 5.6, 8.0)
        ],
        "nannos": [partial(with_nannos, problem, count) for count in (21, 41, 81, 161, 321)],
    }
    figure = Figure(figsize=(5.5, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, runs in codes.items():
        points = frontier(runs, answer)
        print(name, ", ".join(f"{error:.0e} in {seconds:.2g} s" for seconds, error in points))
        seconds, errors = zip(*points, strict=True)
        axes.loglog(errors, seconds, "o-", label=name)
    axes.set(title=NAME, xlabel="true error of the efficiencies", ylabel="seconds")
    axes.invert_xaxis()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(SOURCE / "docs" / "images" / "grating-time-and-error.png")


if __name__ == "__main__":
    main(sys.argv[1])
