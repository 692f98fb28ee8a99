"""Recovers a phantom from noisy receiver data, with SciPy's L-BFGS and the adjoint.

The data come from the boundary engine, which takes the phantom's true shapes. The unknowns are the
cells of a map on the grid engine. Give a file name to draw the result, which needs Matplotlib.
"""

import sys

import lipscat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

WAVENUMBER = 2 * np.pi  # lengths are in wavelengths
CELLS = 48
SIDE = 4
NOISE = 0.02  # over the root mean square of the data
SMOOTHING = 2e-4  # the weight of the map's differences between neighbours, against the misfit
STEPS = 25

SOURCES = [
    lipscat.PointSource((z.real, z.imag)) for z in 4 * np.exp(2j * np.pi * np.arange(16) / 16)
]
RING = 3.5 * np.exp(2j * np.pi * (np.arange(64) + 0.5) / 64)
RECEIVERS = (RING.real, RING.imag)

PHANTOM = (
    lipscat.Medium()
    .add(lipscat.Ellipse((0, 0), (1.7, 1.35), 0.3), 0.1)
    .add(lipscat.Disc((-0.7, 0.2), 0.45), 0.35)
    .add(lipscat.Rectangle((0.3, -0.6), (1.0, 0.1)), -0.1)
    .add(lipscat.Disc((0.5, 0.7), 0.25), 0.3)
)


def measure() -> Complexes:
    """The scattered field of each source at each receiver, with noise."""
    exact = lipscat.solve(PHANTOM, WAVENUMBER, SOURCES, engine="boundary", tolerance=1e-4)
    data = exact.scattered(*RECEIVERS)
    noise = np.random.default_rng(1).normal(size=(*data.shape, 2)) @ [1, 1j] / np.sqrt(2)
    return np.asarray(data + NOISE * np.sqrt(np.mean(abs(data) ** 2)) * noise)


def objective(values: Reals, solver: lipscat.MapSolver, data: Complexes) -> tuple[float, Reals]:
    """The relative misfit plus a penalty on roughness, and the gradient of that sum."""
    contrast = values.reshape(CELLS, CELLS)
    solver.update(contrast)
    residual = solver.fields.scattered(*RECEIVERS) - data
    scale = np.vdot(data, data).real
    value = np.vdot(residual, residual).real / scale / 2
    gradient = solver.sensitivity(*RECEIVERS).adjoint(residual).real / scale
    for axis in (0, 1):
        steps = np.diff(contrast, axis=axis)
        value += SMOOTHING * np.sum(steps**2) / 2
        gradient -= SMOOTHING * np.diff(steps, axis=axis, prepend=0, append=0)
    return value, gradient.ravel()


def draw(truth: Reals, found: Reals, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    extent = (-SIDE / 2, SIDE / 2, -SIDE / 2, SIDE / 2)
    for axis, title, values in zip(axes, ("Phantom", "Recovered"), (truth, found), strict=True):
        shown = axis.imshow(values, origin="lower", extent=extent, vmin=-0.15, vmax=0.4)
        axis.set(title=title, xlabel="x (wavelengths)")
    axes[0].set_ylabel("y (wavelengths)")
    figure.colorbar(shown, label="contrast q")
    figure.savefig(path)


start = np.zeros((CELLS, CELLS))
square = lipscat.Rectangle((-SIDE / 2, -SIDE / 2), (SIDE / 2, SIDE / 2))
empty = lipscat.Medium.from_contrast(square, start)
# The data have less than two digits, so three are enough here.
solver = lipscat.MapSolver(empty, WAVENUMBER, SOURCES, tolerance=1e-3)
result = minimize(
    objective,
    start.ravel(),
    args=(solver, measure()),
    jac=True,
    method="L-BFGS-B",
    options={"maxiter": STEPS},
)

centres = SIDE * ((np.arange(CELLS) + 0.5) / CELLS - 0.5)
truth = PHANTOM.contrast(centres, centres[:, None]).real
found = result.x.reshape(CELLS, CELLS)
print(f"relative error of the map: {np.linalg.norm(found - truth) / np.linalg.norm(truth):.2f}")
if len(sys.argv) > 1:
    draw(truth, found, sys.argv[1])
