"""NGSolve on a rod over one layer, which is a half-space under a plane wave or a slab with a mode.

The unknown is the total field less the bare one, in a box with a Cartesian absorbing layer.
"""

import cmath
import math
from itertools import product
from typing import Any

import ngsolve as ng
from netgen.geom2d import SplineGeometry

# The box's sides lie this far beyond the rod and the points, in wavelengths.
MARGIN = 0.1


def permittivity(part: dict[str, Any]) -> complex:
    """That of a part of the problem file."""
    given = part.get("permittivity") or part["index"] ** 2
    return complex(*given) if isinstance(given, list) else complex(given)


def slab_mode(kappa: float, epsilon: float, top: float) -> Any:
    """The first mode in Ez of a slab in air between -top and top, by bisection."""
    widest = kappa * math.sqrt(epsilon - 1)
    low, high = 0.0, min(widest, math.pi / 2 / top)
    while low < (across := (low + high) / 2) < high:
        decay = math.sqrt(widest**2 - across**2)
        low, high = (across, high) if across * math.tan(across * top) < decay else (low, across)
    height = ng.IfPos(ng.y, ng.y, -ng.y)
    tail = math.cos(across * top) * ng.exp(-decay * (height - top))
    profile = ng.IfPos(height - top, tail, ng.cos(across * ng.y))
    return profile * ng.exp(1j * math.hypot(kappa, decay) * ng.x)


def bare_field(problem: dict[str, Any]) -> Any:
    """Fresnel's field above a half-space in Hz, or the first mode of a slab about y = 0 in Ez."""
    kappa, layer = problem["wavenumber"], problem["medium"][0]
    epsilon, top = permittivity(layer), layer["rectangle"]["y"][1]
    if "angle" in problem["incident"][0]:
        angle = math.radians(problem["incident"][0]["angle"])
        along, down = math.cos(angle), -math.sin(angle)
        inside = cmath.sqrt(epsilon - along**2) / epsilon
        rising = ng.exp(1j * kappa * down * ng.y)
        return ng.exp(1j * kappa * along * ng.x) * (
            1 / rising + (down - inside) / (down + inside) * rising
        )
    return slab_mode(kappa, epsilon.real, top)


def box_mesh(problem: dict[str, Any], xs: list[float], ys: list[float], size: float) -> Any:
    """Cells between lines that follow the absorber and the layer. One of them holds the rod."""
    layer, rod = problem["medium"]
    bottom, top = layer["rectangle"]["y"]
    (x, y), radius = rod["disc"]["center"], rod["disc"]["radius"]
    ys = sorted([*ys, *(height for height in (bottom, top) if ys[0] < height < ys[-1])])
    geometry = SplineGeometry()
    points = {
        (i, j): geometry.AppendPoint(a, b) for i, a in enumerate(xs) for j, b in enumerate(ys)
    }
    cells = {cell: n for n, cell in enumerate(product(range(3), range(len(ys) - 1)), start=1)}
    for (i, j), point in points.items():
        for end, left, right in [
            ((i + 1, j), (i, j), (i, j - 1)),
            ((i, j + 1), (i - 1, j), (i, j)),
        ]:
            if end in points:
                sides = {"leftdomain": cells.get(left, 0), "rightdomain": cells.get(right, 0)}
                geometry.Append(["line", point, points[end]], **sides)
    # The rod's elements must not be much longer than the root of its radius times the gap.
    finest = 2 * size * math.sqrt(radius * (y - radius - top))
    holder = cells[1, sum(height < y for height in ys) - 1]
    geometry.AddCircle((x, y), radius, leftdomain=len(cells) + 1, rightdomain=holder, maxh=finest)
    regions = {n: "layer" if bottom <= ys[j] < top else "air" for (_, j), n in cells.items()}
    indices = {"air": 1, "layer": permittivity(layer) ** 0.5, "rod": permittivity(rod) ** 0.5}
    for region, name in (regions | {len(cells) + 1: "rod"}).items():
        geometry.SetMaterial(region, name)
        geometry.SetDomainMaxH(region, size / max(1, indices[name].real))
    return ng.Mesh(geometry.GenerateMesh(maxh=size))


def layered_system(
    problem: dict[str, Any], order: int, per_wavelength: float
) -> tuple[Any, dict[str, complex], Any]:
    """The mesh, the permittivity of each material but the air, and the bare field."""
    kappa, (layer, rod) = problem["wavenumber"], problem["medium"]
    size = 2 * math.pi / kappa / per_wavelength
    (x, y), radius = rod["disc"]["center"], rod["disc"]["radius"]
    places = [*problem["output"]["points"], (x - radius, -radius / 4), (x + radius, y + radius)]
    lower = [min(p[axis] for p in places) - MARGIN for axis in (0, 1)]
    upper = [max(p[axis] for p in places) + MARGIN for axis in (0, 1)]
    absorber = 2 * size
    xs, ys = ([a - absorber, a, b, b + absorber] for a, b in zip(lower, upper, strict=True))
    mesh = box_mesh(problem, xs, ys, size)
    mesh.Curve(order)
    damping = -math.log(problem["tolerance"] / 10) / (2 * kappa * absorber)
    mesh.SetPML(ng.pml.Cartesian(tuple(lower), tuple(upper), 1j * damping), "air|layer")
    return mesh, {"layer": permittivity(layer), "rod": permittivity(rod)}, bare_field(problem)
