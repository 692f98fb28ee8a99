"""Designs a map of permittivity that turns a waveguide's first mode into its second.

Give a file name to draw the field.
"""

import sys

import lipscat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]

CORE = 6.0  # the permittivity; lengths are in wavelengths
CELLS = (16, 20)
REGION = lipscat.Rectangle((-0.75, -0.6), (0.75, 0.6))

# A little slant gives the odd mode something to start from.
start = np.linspace(3, 4, CELLS[0])[:, None] * np.ones(CELLS)
medium = lipscat.Medium().add(lipscat.Layer(-0.2, 0.2), CORE - 1).add(REGION, start - 1)
wanted = [own[:2] for own in lipscat.modes(medium, 2 * np.pi)].index(("right", 1))
solver = lipscat.MapSolver(medium, 2 * np.pi, lipscat.GuidedMode("left", 0), tolerance=1e-2)


def loss(permittivity: Reals) -> tuple[float, Reals]:
    """The power in the wanted mode, negated, and its gradient."""
    solver.update(permittivity - 1)
    waves = solver.fields.guided()
    # The power is a multiple of |amplitude|².
    weights = np.zeros(len(waves), complex)
    weights[wanted] = 2 * waves[wanted].power / np.conj(waves[wanted].amplitude)
    _, by_permittivity = solver.coefficient_sensitivity().adjoint(weights).real
    return -float(waves[wanted].power), -by_permittivity.ravel()


bounds = [(1, CORE)] * start.size
best = minimize(loss, start.ravel(), jac=True, bounds=bounds, options={"maxiter": 30})
print(f"converted power: {-loss(best.x)[0]:.3f}")
if len(sys.argv) > 1:
    solver.fields.plot().figure.savefig(sys.argv[1])
