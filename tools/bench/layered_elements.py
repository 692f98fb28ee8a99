"""NGSolve on a rod over one layer, which is a half-space under a plane wave or a slab with a mode.

The unknown is the total field less the bare one, in a box with a Cartesian absorbing layer.
"""

import cmath
import math
from itertools import pairwise
from typing import Any

import ngsolve as ng
from netgen.geom2d import SplineGeometry

# The box's sides lie this far beyond the rod and the points, in wavelengths.
MARGIN = 0.1


def permittivity(part: dict[str, Any]) -> complex:
    """That of a part of the problem file."""
    given = part["permittivity"]
    return complex(*given) if isinstance(given, list) else complex(given)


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
    widest = kappa * math.sqrt(epsilon.real - 1)
    low, high = 0.0, min(widest, math.pi / 2 / top)
    while low < (across := (low + high) / 2) < high:
        decay = math.sqrt(widest**2 - across**2)
        low, high = (across, high) if across * math.tan(across * top) < decay else (low, across)
    height = ng.IfPos(ng.y, ng.y, -ng.y)
    tail = math.cos(across * top) * ng.exp(-decay * (height - top))
    profile = ng.IfPos(height - top, tail, ng.cos(across * ng.y))
    return profile * ng.exp(1j * math.hypot(kappa, decay) * ng.x)


def box_mesh(problem: dict[str, Any], box: list[float], size: float) -> Any:
    """Bands of air and of the layer, of which the top one holds the rod."""
    layer, rod = problem["medium"]
    left, bottom, right, top = box
    heights = [bottom, *(y for y in layer["rectangle"]["y"] if bottom < y < top), top]
    geometry = SplineGeometry()
    ends = [(geometry.AppendPoint(left, y), geometry.AppendPoint(right, y)) for y in heights]
    bands = len(heights) - 1
    for band, (start, end) in enumerate(ends):
        above = band + 1 if band < bands else 0
        geometry.Append(["line", start, end], leftdomain=above, rightdomain=band)
    for band, (lower, upper) in enumerate(pairwise(ends), start=1):
        geometry.Append(["line", lower[1], upper[1]], leftdomain=band, rightdomain=0)
        geometry.Append(["line", upper[0], lower[0]], leftdomain=band, rightdomain=0)
        geometry.SetMaterial(band, "layer" if band == bands - 1 else "air")
    disc = rod["disc"]
    geometry.AddCircle(
        tuple(disc["center"]), disc["radius"], leftdomain=bands + 1, rightdomain=bands
    )
    geometry.SetMaterial(bands + 1, "rod")
    for region, part in [(bands - 1, layer), (bands + 1, rod)]:
        geometry.SetDomainMaxH(region, size / max(1, cmath.sqrt(permittivity(part)).real))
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
    mesh = box_mesh(problem, [c - absorber for c in lower] + [c + absorber for c in upper], size)
    mesh.Curve(order)
    damping = -math.log(problem["tolerance"] / 10) / (2 * kappa * absorber)
    mesh.SetPML(ng.pml.Cartesian(tuple(lower), tuple(upper), 1j * damping), ".*")
    return mesh, {"layer": permittivity(layer), "rod": permittivity(rod)}, bare_field(problem)
