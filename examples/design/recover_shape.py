"""Recovers a kite from its far field, by moving the points of a spline.

Low frequencies find the rough shape, and higher ones the detail. Give a file name to draw it.
"""

import sys

import lipscat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]

WAVES = [lipscat.PlaneWave.from_degrees(angle) for angle in range(0, 360, 90)]
ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
AROUND = np.linspace(0, 2 * np.pi, 16, endpoint=False)
RAYS = np.stack([np.cos(AROUND), np.sin(AROUND)], axis=1)
CONTRAST = 0.5
KITE = lipscat.Medium().add(
    lipscat.Curve(lambda t: (np.cos(t) + 0.4 * np.cos(2 * t) - 0.2, 1.2 * np.sin(t))), CONTRAST
)


def medium_of(radii: Reals) -> lipscat.Medium:
    return lipscat.Medium().add(lipscat.Curve.spline(radii[:, None] * RAYS), CONTRAST)


def misfit(radii: Reals, wavenumber: float, data: NDArray[np.complex128]) -> tuple[float, Reals]:
    """Half the squared distance from the data, and its gradient."""
    solver = lipscat.Solver(medium_of(radii), wavenumber, engine="boundary", tolerance=1e-4)
    fields = solver.solve(WAVES)
    residual = fields.far_field(ANGLES) - data
    gradient = solver.shape_sensitivity(fields, angles_radians=ANGLES).adjoint(residual).real
    # The last two variables are the material's.
    by_points = gradient[:-2].reshape(-1, 2)
    return np.vdot(residual, residual).real / 2, np.sum(by_points * RAYS, axis=1)


radii = np.ones(len(RAYS))
for wavenumber in (1.5, 4):
    data = lipscat.solve(KITE, wavenumber, WAVES).far_field(ANGLES)
    bounds, steps = [(0.3, 2)] * len(radii), {"maxiter": 15}
    radii = minimize(misfit, radii, (wavenumber, data), jac=True, bounds=bounds, options=steps).x

x = np.linspace(-2, 2, 400)
truth, found = (own.contrast(x, x[:, None]) != 0 for own in (KITE, medium_of(radii)))
print(f"misplaced area: {np.sum(truth != found) / np.sum(truth):.3f}")
if len(sys.argv) > 1:
    axes = KITE.plot()
    axes.plot(*(radii[:, None] * RAYS).T, "o", color="tab:orange")
    axes.figure.savefig(sys.argv[1])
