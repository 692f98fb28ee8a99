"""Times searches for resonances and an interpolated sweep on one core: `tools/run spectra`.

Each is given in solves of the same problem, which are timed in a plain sweep over the same band.
NGSolve finds the ring's resonances by Arnoldi's method, with a perfectly matched layer. It is tuned
on the known answer, and is told how many eigenvalues to look for.
"""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import ngsolve as ng
import tomllib
from netgen.geom2d import SplineGeometry

SOURCE = Path(__file__).resolve().parents[2]
REPEATS = 3


def run(program: str, *arguments: object) -> tuple[Any, float]:
    """The JSON of one command, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [program, *map(str, arguments), "--json", "--threads", "1"]
        output = subprocess.run(command, check=True, capture_output=True, cwd=folder).stdout
        return json.loads(output), time.perf_counter() - start


def one_solve(program: str, file: Path, flag: str, band: list[float]) -> float:
    """The mean over the band, without the program's start or its first solve."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, file.name)
        plain.write_text(file.read_text().replace("interpolate = true", ""))
        results = run(program, "sweep", plain, flag, f"{band[0]}:{band[1]}:41")[0]["results"]
    return statistics.mean(float(result["seconds"]["total"]) for result in results[1:])


def ring_eigenvalues(order: int, size: float, damping: float) -> list[complex]:
    """Those of `resonances/ring` in its band, the false ones of the layer included."""
    geometry = SplineGeometry()
    for region, radius in enumerate([1, 2, 4, 9], start=1):
        geometry.AddCircle((0, 0), radius, leftdomain=region, rightdomain=(region + 1) % 5)
    for region, name in enumerate(["hole", "ring", "air", "layer"], start=1):
        geometry.SetMaterial(region, name)
    geometry.SetDomainMaxH(2, size / 2)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
    mesh.Curve(order)
    mesh.SetPML(ng.pml.Radial(rad=4, alpha=1j * damping, origin=(0, 0)), "layer")
    space = ng.H1(mesh, order=order, complex=True)
    u, v = space.TnT()
    permittivity = mesh.MaterialCF({"ring": 3.4**2}, default=1)
    stiffness = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True).Assemble()
    mass = ng.BilinearForm(permittivity * u * v * ng.dx, symmetric=True).Assemble()
    vectors = ng.GridFunction(space, multidim=40)
    squares = ng.ArnoldiSolver(
        stiffness.mat,
        mass.mat,
        space.FreeDofs(),
        list(vectors.vecs),
        1.1 + 0.2j,
        inverse="sparsecholesky",
    )
    roots = [complex(square) ** 0.5 for square in squares]
    return [root for root in roots if 0.6 <= root.real <= 1.3 and -40 * root.imag <= root.real]


def ring_by_elements() -> None:
    """Prints the fastest setting for each digit that NGSolve reaches."""
    answer = json.loads((SOURCE / "tests/references/resonances/ring.json").read_text())
    exact = [complex(*own["wavenumber"]) for own in answer["resonances"]]
    runs = []
    for setting in itertools.product([6, 8, 10, 12], [3.0, 2.0, 1.4], [2.0, 4.0]):
        start = time.perf_counter()
        found = ring_eigenvalues(*setting)
        seconds = time.perf_counter() - start
        error = max(min((abs(root / own - 1) for root in found), default=1) for own in exact)
        runs.append((seconds, error, len(found), setting))
    print("\n| NGSolve: order, size, damping | time | error | modes listed, of 8 |")
    print("| --- | --- | --- | --- |")
    best = 1e-4
    for seconds, error, count, setting in sorted(runs):
        if error < best / 3:
            best = error
            print(f"| {setting} | {seconds:.2g} s | {error:.0e} | {count} |")


def main(program: str) -> None:
    """Prints the tables, as Markdown."""
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    print("| problem | tolerance | result | time | one solve | in solves |")
    print("| --- | --- | --- | --- | --- | --- |")
    names = sorted(f"resonances/{path.stem}" for path in SOURCE.glob("examples/resonances/*.toml"))
    for name in [*names, "plasmon-spectrum"]:
        file = SOURCE / "examples" / f"{name}.toml"
        problem = tomllib.loads(file.read_text())
        is_sweep = "sweep" in problem
        flag, band = (
            ("--wavelengths", [300.0, 800.0])
            if is_sweep
            else ("--wavenumbers", problem["resonances"]["wavenumbers"])
        )
        times, solves = [], []
        for _ in range(REPEATS):
            result, seconds = run(program, "sweep" if is_sweep else "resonances", file)
            times.append(seconds)
            solves.append(one_solve(program, file, flag, band))
        if is_sweep:
            found = f"{sum(not step['interpolated'] for step in result['results'])} steps solved"
        else:
            found = f"{len(result['resonances'])} resonances, on the {result['engine']}"
        whole, one = statistics.median(times), statistics.median(solves)
        print(
            f"| {name} | {problem['tolerance']:.0e} | {found} "
            f"| {whole:.2g} s | {one:.2g} s | {whole / one:.0f} |",
            flush=True,
        )
    ring_by_elements()


if __name__ == "__main__":
    main(sys.argv[1])
