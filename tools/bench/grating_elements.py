"""NGSolve on a lamellar grating of one metal, which is lit from above.

The unknown is the total field less the bare one, in one period with an absorbing layer on top.
"""

import math
from typing import Any

import ngsolve as ng
from layered_elements import MARGIN, bare_field, permittivity
from netgen.geom2d import SplineGeometry

# Each layer of elements toward a corner is this much smaller than the last.
GRADING = 0.15


def grating_system(
    problem: dict[str, Any], order: int, per_wavelength: float
) -> tuple[Any, dict[str, complex], Any]:
    """The mesh, the permittivity of each material but the air, and the bare field."""
    kappa, (floor, ridge) = problem["wavenumber"], problem["medium"]
    half, epsilon = problem["period"] / 2, permittivity(floor)
    (left, right), (_, height) = ridge["rectangle"]["x"], ridge["rectangle"]["y"]
    size = 2 * math.pi / kappa / per_wavelength
    # There and back, both the metal and the absorber damp a wave to a tenth of the tolerance.
    decay = -math.log(problem["tolerance"] / 10) / 2
    bottom = -decay / (kappa * (epsilon**0.5).imag)
    start = max(y for _, y in problem["output"]["points"]) + MARGIN
    absorber = 2 * size

    geometry = SplineGeometry()
    heights = [bottom, 0, start, start + absorber]
    sides = [[geometry.AppendPoint(x, y) for y in heights] for x in (-half, half)]
    corners = [
        geometry.AppendPoint(x, y, hpref=1)
        for x, y in [(left, 0), (right, 0), (right, height), (left, height)]
    ]
    metal, air, absorbing, rod = 1, 2, 3, 4
    for k, region in enumerate([metal, air, absorbing]):
        first = geometry.Append(["line", *sides[0][k : k + 2]], leftdomain=0, rightdomain=region)
        geometry.Append(
            ["line", *sides[1][k : k + 2]], leftdomain=region, rightdomain=0, copy=first
        )
    for ends, above, below in [
        ((sides[0][0], sides[1][0]), metal, 0),
        ((sides[0][2], sides[1][2]), absorbing, air),
        ((sides[0][3], sides[1][3]), 0, absorbing),
        ((sides[0][1], corners[0]), air, metal),
        ((corners[1], sides[1][1]), air, metal),
        ((corners[0], corners[1]), rod, metal),
        *(((corners[k], corners[(k + 1) % 4]), rod, air) for k in (1, 2, 3)),
    ]:
        geometry.Append(["line", *ends], leftdomain=above, rightdomain=below)
    for region, name in [(metal, "layer"), (air, "air"), (absorbing, "absorber"), (rod, "rod")]:
        geometry.SetMaterial(region, name)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
    mesh.RefineHP(order - 2, GRADING)
    # The orders rise at the angle at which the wave came down.
    rise = -kappa * math.sin(math.radians(problem["incident"][0]["angle"]))
    mesh.SetPML(
        ng.pml.HalfSpace((0, start), (0, 1), (1 + 1j) * decay / rise / absorber), "absorber"
    )
    return mesh, {"layer": epsilon, "rod": permittivity(ridge)}, bare_field(problem)
