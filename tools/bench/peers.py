"""Times lipscat against NGSolve on one core. Run it as `tools/run peers`.

NGSolve gets curved elements, a perfectly matched layer, refinement towards corners, and the
fastest of the orders and sizes whose true error at the problem's points is within the tolerance.
lipscat is asked for the tolerance, and its time includes the estimate. Neither start-up counts.
"""

import cmath
import itertools
import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ngsolve as ng
import tomllib
from grating_elements import grating_system
from layered_elements import layered_system, permittivity
from netgen.geom2d import SplineGeometry
from painted_elements import painted_system

Field = Callable[[float, float], complex]

SOURCE = Path(__file__).resolve().parents[2]
PROBLEMS = ["glass-disc", "lossy-disc", "shapes/hz-square"]
LAYERED = ["layers/wire-over-mirror", "guides/disc-beside-guide", "gratings/metal-lamellar"]
PAINTED = ["maps/skull", "maps/grey-design", "maps/rubble-in-soil", "maps/graded-block"]
PAINTED += [
    "layers/ridge-on-glass",
    "layers/slit-in-film",
    "guides/sharp-bend",
    "walls/open-cavity",
]
REPEATS = 5
# An order is given up if it takes so many seconds and still misses.
LONGEST_TRY = 6
# The layer starts just beyond the problems' farthest point.
LAYER_RADIUS = 1.13


def rod_mesh(part: dict[str, Any], size: float, index: float, layer: float, order: int) -> Any:
    """Regions 1, 2 and 3 are the rod, the air and the layer."""
    geometry = SplineGeometry()
    geometry.AddCircle((0, 0), LAYER_RADIUS + layer, leftdomain=3, rightdomain=0)
    geometry.AddCircle((0, 0), LAYER_RADIUS, leftdomain=2, rightdomain=3)
    if "disc" in part:
        disc = part["disc"]
        geometry.AddCircle(tuple(disc["center"]), disc["radius"], leftdomain=1, rightdomain=2)
    else:
        corners = [geometry.AppendPoint(*corner, hpref=1) for corner in part["polygon"]]
        for start, end in itertools.pairwise([*corners, corners[0]]):
            geometry.Append(["line", start, end], leftdomain=1, rightdomain=2)
    for region, name in enumerate(["rod", "air", "layer"], start=1):
        geometry.SetMaterial(region, name)
    geometry.SetDomainMaxH(1, size / index)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
    if "polygon" in part:
        mesh.RefineHP(order - 2, 0.15)
    mesh.Curve(order)
    return mesh


def rod_system(
    problem: dict[str, Any], order: int, per_wavelength: float
) -> tuple[Any, dict[str, complex], Any]:
    """The mesh, the rod's permittivity, and the incident wave."""
    part, kappa = problem["medium"][0], problem["wavenumber"]
    epsilon = permittivity(part)
    size = 2 * math.pi / kappa / per_wavelength
    layer = 2 * size
    mesh = rod_mesh(part, size, math.sqrt(abs(epsilon)), layer, order)
    # A wave that crosses the layer and returns is damped to a tenth of the tolerance.
    damping = -math.log(problem["tolerance"] / 10) / (2 * kappa * layer)
    mesh.SetPML(ng.pml.Radial(rad=LAYER_RADIUS, alpha=1j * damping, origin=(0, 0)), "layer")
    angle = math.radians(problem["incident"][0]["angle"])
    wave = ng.exp(1j * kappa * (math.cos(angle) * ng.x + math.sin(angle) * ng.y))
    return mesh, {"rod": epsilon}, wave


def system_of(
    problem: dict[str, Any], order: int, per_wavelength: float
) -> tuple[Any, tuple[Any, Any], Any, Any]:
    """The mesh, a and b, the known field, and the load's integral for a test function."""
    if problem["name"] in PAINTED:
        mesh, coefficients, known, load = painted_system(problem, order, per_wavelength)
        return mesh, coefficients, known, lambda v: load(v).Compile() * ng.dx(bonus_intorder=4)
    system = layered_system if len(problem["medium"]) > 1 else rod_system
    mesh, materials, wave = (grating_system if "period" in problem else system)(
        problem, order, per_wavelength
    )
    kappa, epsilon = problem["wavenumber"], mesh.MaterialCF(materials, default=1)
    a, b = (1 / epsilon, 1) if problem.get("polarization") == "Hz" else (1, epsilon)

    def on_rod(v: Any) -> Any:
        slope = wave.Diff(ng.x) * ng.grad(v)[0] + wave.Diff(ng.y) * ng.grad(v)[1]
        load = (1 - a) * slope + kappa**2 * (b - 1) * wave * v
        return load * ng.dx("rod", bonus_intorder=order)

    return mesh, (a, b), wave, on_rod


def finite_elements(problem: dict[str, Any], order: int, per_wavelength: float) -> Field:
    """The total field. The unknown is that less a known one."""
    mesh, (a, b), wave, load = system_of(problem, order, per_wavelength)
    kappa = problem["wavenumber"]
    space = ng.H1(mesh, order=order, complex=True)
    if "period" in problem:
        along = kappa * math.cos(math.radians(problem["incident"][0]["angle"]))
        # Each pair of the sides' pieces has a number, and needs the phase at that place.
        pairs = max(number for _, _, number in mesh.ngmesh.GetIdentifications())
        space = ng.Periodic(space, phase=[cmath.exp(1j * along * problem["period"])] * pairs)
    u, v = space.TnT()
    left = ng.BilinearForm(space, symmetric="period" not in problem, condense=True)
    left += (a * ng.grad(u) * ng.grad(v) - kappa**2 * b * u * v) * ng.dx
    right = ng.LinearForm(space)
    right += load(v)
    left.Assemble()
    right.Assemble()
    field = ng.GridFunction(space)
    right.vec.data += left.harmonic_extension_trans * right.vec
    method = "umfpack" if "period" in problem else "sparsecholesky"
    field.vec.data = left.mat.Inverse(space.FreeDofs(True), inverse=method) * right.vec
    field.vec.data += left.harmonic_extension * field.vec
    field.vec.data += left.inner_solve * right.vec
    return lambda x, y: complex(field(mesh(x, y)) + wave(mesh(x, y)))


def timed_elements(
    problem: dict[str, Any], exact: list[complex], order: int, per_wavelength: float
) -> tuple[float, float]:
    """The seconds and the true error of one solve."""
    start = time.perf_counter()
    field = finite_elements(problem, order, per_wavelength)
    values = [field(*point) for point in problem["output"]["points"]]
    seconds = time.perf_counter() - start
    return seconds, max(abs(a - b) for a, b in zip(values, exact, strict=True))


def best_setting(problem: dict[str, Any], exact: list[complex]) -> tuple[int, float]:
    """The order and the elements on a wavelength that meet the tolerance soonest."""
    met: dict[tuple[int, float], float] = {}
    is_map = any(".npy" in str(part) for part in problem["medium"])
    for order in (2, 3, 4, 5, 6) if is_map else (6, 7, 8, 9, 10, 12):
        for per_wavelength in (0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0):
            seconds, error = timed_elements(problem, exact, order, per_wavelength)
            if error <= problem["tolerance"]:
                met[order, per_wavelength] = seconds
            if seconds >= min(met.values(), default=LONGEST_TRY):
                break
    if not met:
        sys.exit("NGSolve does not meet the tolerance with any of the settings")
    return min(met, key=lambda setting: met[setting])


def timed_lipscat(program: str, file: Path, exact: list[complex]) -> tuple[float, float]:
    """The seconds and the true error of one solve."""
    command = [program, "solve", str(file), "--json", "--threads", "1"]
    if not any(file.match(f"{name}.toml") for name in PROBLEMS):
        command += ["--tolerance-at", "outputs"]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    values = [complex(*value) for value in result["fields"][0]["total"]]
    return result["seconds"]["total"], max(abs(a - b) for a, b in zip(values, exact, strict=True))


def cell(runs: list[tuple[float, float]]) -> str:
    """The median time, half of the range as a percentage of it, and the error."""
    seconds, error = statistics.median_low(runs)
    return f"{seconds:.2g} s ± {(max(runs)[0] - min(runs)[0]) / seconds / 2:.0%}, {error:.0e}"


def main(program: str) -> None:
    """Prints the table, as Markdown."""
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    print("| problem | NGSolve: order, elements a wavelength | its time, error | lipscat | ratio |")
    print("| --- | --- | --- | --- | --- |")
    for name in sys.argv[2:] or PROBLEMS + LAYERED + PAINTED:
        file = SOURCE / "examples" / f"{name}.toml"
        problem = tomllib.loads(file.read_text()) | {"name": name, "folder": file.parent}
        answer = json.loads((SOURCE / "tests" / "references" / f"{name}.json").read_text())
        exact = [complex(*value) for value in answer["fields"][0]["total"]]
        order, per_wavelength = best_setting(problem, exact)
        theirs, ours = [], []
        for _ in range(REPEATS):
            theirs.append(timed_elements(problem, exact, order, per_wavelength))
            ours.append(timed_lipscat(program, file, exact))
        peer, own = statistics.median_low(theirs), statistics.median_low(ours)
        print(
            f"| {name} | {order}, {per_wavelength} | {cell(theirs)} | {cell(ours)} "
            f"| {peer[0] / own[0]:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1])
