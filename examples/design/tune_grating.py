"""Shapes a glass grating's tooth so that it sends the light into the first transmitted order.

Give a file name to draw the field.
"""

import sys

import lipscat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]

PERIOD = 1.2  # in wavelengths
GLASS = lipscat.Material.light(2.25, "Ez")
WAVE = lipscat.PlaneWave.from_degrees(-90)


def solved(corners: Reals) -> tuple[lipscat.Solver, lipscat.Field, int]:
    """The solver, its field, and the wanted order's place among all."""
    left, right, tip, height = corners  # the x of both feet, and the x and y of the tip
    grating = lipscat.Medium(period=PERIOD).add_material(lipscat.Layer(top=0), GLASS)
    grating.add_material(lipscat.Polygon([(left, 0), (right, 0), (tip, height)]), GLASS)
    solver = lipscat.Solver(grating, 2 * np.pi, expected=[WAVE], engine="boundary", tolerance=1e-4)
    field = solver.solve(WAVE)
    return solver, field, [own[:2] for own in field.orders].index(("transmitted", 1))


def loss(corners: Reals) -> tuple[float, Reals]:
    """The order's efficiency, negated, and its gradient."""
    solver, field, place = solved(corners)
    order = field.orders[place]
    # The efficiency is a multiple of |amplitude|².
    weights = np.zeros(len(field.orders), complex)
    weights[place] = 2 * order.efficiency / np.conj(order.amplitude)
    gradient = solver.shape_sensitivity(field).adjoint(weights).real
    return -float(order.efficiency), -gradient[[0, 2, 4, 5]]


start = np.array([-0.4, 0.4, 0.1, 0.8])
bounds = [(-0.58, -0.1), (0.1, 0.58), (-0.6, 0.6), (0.2, 2.5)]
best = minimize(loss, start, jac=True, bounds=bounds, options={"maxiter": 12})
print(f"efficiency: from {-loss(start)[0]:.3f} to {-best.fun:.3f}")
if len(sys.argv) > 1:
    solved(best.x)[1].plot().figure.savefig(sys.argv[1])
