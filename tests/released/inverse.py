"""Recovers a small absorbing medium from receiver data, with SciPy's L-BFGS and the adjoint."""

import lipscat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

WAVENUMBER = 10
SQUARE = lipscat.Rectangle((-0.5, -0.5), (0.5, 0.5))
WAVES = [lipscat.PlaneWave.from_degrees(angle) for angle in range(0, 360, 45)]
RECEIVERS = 1.5 * np.exp(2j * np.pi * np.arange(16) / 16)
CENTRES = np.array([complex(x, y) for x in (-0.2, 0, 0.2) for y in (-0.2, 0, 0.2)])


def bumps(x: Reals, y: Reals) -> Reals:
    """The contrast is a sum of these, one for each centre, with unknown complex heights."""
    return np.exp(-60 * abs((x + 1j * y)[:, None] - CENTRES) ** 2)


def solver_for(heights: Complexes, **options: float) -> lipscat.Solver:
    medium = lipscat.Medium.from_contrast(SQUARE, lambda x, y: bumps(x, y) @ heights)
    return lipscat.Solver(medium, WAVENUMBER, expected=WAVES, **options)


def misfit(parameters: Reals, data: Complexes) -> tuple[float, Reals]:
    """Half the squared residual, and its gradient in the heights' real and imaginary parts."""
    # A fixed uniform tree has nodes everywhere, also where the contrast is still zero.
    solver = solver_for(parameters.view(complex), order=12, level=2)
    field = solver.solve(WAVES)
    residual = field.total(RECEIVERS.real, RECEIVERS.imag) - data
    at_nodes = solver.sensitivity(field, RECEIVERS.real, RECEIVERS.imag).adjoint(residual)
    return np.vdot(residual, residual).real / 2, (at_nodes @ bumps(*solver.nodes.T)).view(float)


truth = np.array([0, 0.2, 0, 0.6 + 0.1j, 0, 0, 0, 0.3j, 0.4])
measured = solver_for(truth, tolerance=1e-8).solve(WAVES).total(RECEIVERS.real, RECEIVERS.imag)
result = minimize(misfit, np.zeros(2 * len(truth)), args=(measured,), jac=True, method="L-BFGS-B")
print(f"largest error in the heights: {abs(result.x.view(complex) - truth).max():.1e}")
