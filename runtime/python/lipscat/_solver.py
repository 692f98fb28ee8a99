"""Media, solvers and their results: the extension module's classes, on arrays of any shape."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import Summary
from ._inputs import Callbacks, Complexes, Function, Incident, Reals, Region, complexes

Shape = tuple[int, ...]


def _points(x: ArrayLike, y: ArrayLike) -> Reals:
    return np.stack(np.broadcast_arrays(x, y), axis=-1).astype(
        np.float64, order="C", casting="same_kind"
    )


def _shaped(flat: ArrayLike, shape: Shape) -> Complexes:
    """An array of that shape, or a scalar if it has no axes."""
    return np.asarray(flat).reshape(shape)[()]


def _goes_on(answer: object) -> bool:
    return answer is None or bool(answer)


class ToleranceWarning(RuntimeWarning):
    """A field is less accurate than was asked."""


class Medium:
    """Parts in order: a later one covers an earlier one. Outside them the contrast is zero."""

    def __init__(self) -> None:
        self._core, self._callbacks = _core.Medium(), Callbacks()

    @staticmethod
    def from_contrast(
        region: Region,
        contrast: ArrayLike | Function,
        interpolation: Literal["pixels", "cubic"] = "pixels",
    ) -> Medium:
        """A medium of one part; see `add`."""
        return Medium().add(region, contrast, interpolation)

    def add(
        self,
        region: Region,
        contrast: ArrayLike | Function,
        interpolation: Literal["pixels", "cubic"] = "pixels",
    ) -> Medium:
        """Adds a part on top, and returns the medium.

        The contrast is a number, a vectorised function of (x, y), or an array indexed [y, x] with
        both rising, which is stretched over the region's bounds. Any thread may call a function.
        """
        if interpolation not in ("pixels", "cubic"):
            raise ValueError(f"interpolation is {interpolation!r}; it must be 'pixels' or 'cubic'")
        shape = self._callbacks.to_core(region)
        if callable(contrast):
            self._core.add_function(shape, self._callbacks.on_flat_points(contrast))
        elif np.ndim(contrast) == 0:
            self._core.add_constant(shape, complexes(contrast).item())
        else:
            self._core.add_samples(shape, complexes(contrast), interpolation == "cubic")
        return self

    def contrast(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """q at the points."""
        points = _points(x, y)
        return _shaped(self._core.contrast(points), points.shape[:-1])


class CrossSections(NamedTuple):
    """Lengths; NaN for a field that is not a plane wave."""

    scattering: Reals
    extinction: Reals
    absorption: Reals


class Field:
    """The solution for one incident field, or for several. `Solver.solve` makes it."""

    def __init__(self, core: _core.Fields, shape: Shape, callbacks: Callbacks) -> None:
        self._core, self._shape, self._callbacks = core, shape, callbacks

    def _at(
        self, quantity: Callable[[Reals], ArrayLike], x: ArrayLike, y: ArrayLike, *axes: int
    ) -> Complexes:
        points = _points(x, y)
        return _shaped(quantity(points), self._shape + points.shape[:-1] + axes)

    def total(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u at the points. Many points in one call are far faster than many calls."""
        return self._at(self._core.total, x, y)

    def scattered(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u less the incident field."""
        return self._at(self._core.scattered, x, y)

    def total_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """(∂u/∂x, ∂u/∂y) along a last axis."""
        return self._at(self._core.total_gradient, x, y, 2)

    def scattered_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """The same for the scattered field."""
        return self._at(self._core.scattered_gradient, x, y, 2)

    def far_field(self, angles_radians: ArrayLike) -> Complexes:
        """F in u_scat ~ F(θ) exp(iκr)/√r, with θ in radians."""
        flat = np.ascontiguousarray(angles_radians, dtype=np.float64)
        return _shaped(self._core.far_field(flat), self._shape + np.shape(angles_radians))

    def cross_sections(self) -> CrossSections:
        """Scattering, extinction and absorption."""
        return CrossSections(*self._core.cross_sections().reshape((*self._shape, 3)).T)

    def density(self) -> Complexes:
        """κ²qu at `Solver.nodes`."""
        flat = self._core.density()
        return _shaped(flat, (*self._shape, -1 if flat.size else 0))

    @property
    def error_estimate(self) -> Reals:
        """The error in u, relative to the incident field's size on the medium."""
        return np.asarray(self._core.error_estimates()).reshape(self._shape)[()]

    @property
    def tolerance_met(self) -> bool:
        """Whether every field is within the tolerance; with `level`, the solver's part alone."""
        return bool(self._core.tolerance_met())


class Sensitivity:
    """The derivative J of the fields at receivers with respect to the contrast at the nodes."""

    def __init__(self, core: _core.Sensitivity, shape: Shape, callbacks: Callbacks) -> None:
        self._core, self._shape, self._callbacks = core, shape, callbacks

    def apply(self, contrast_change: ArrayLike) -> Complexes:
        """J δq, shaped as `Field.total` at the receivers."""
        return _shaped(self._core.apply(complexes(contrast_change)), self._shape)

    def adjoint(self, receiver_values: ArrayLike) -> Complexes:
        """Jᴴ r, at the nodes."""
        flat = complexes(np.broadcast_to(receiver_values, self._shape))
        return complexes(self._core.adjoint(flat))


class Solver:
    """Meshes and factors once, then solves for any incident field.

    `options` are those of the command line, such as tolerance=1e-8, threads=2 or max_memory="4GB".
    `expected` lists sources in or near the medium, which the mesh must resolve.
    `progress(phase, fraction)` may return False to cancel.
    """

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        *,
        expected: Iterable[Incident] = (),
        progress: Callable[[str, float], bool | None] | None = None,
        **options: float | str | None,
    ) -> None:
        settings = {name: str(value) for name, value in options.items() if value is not None}
        self._callbacks = held = Callbacks(medium._callbacks)
        fields = [held.to_core(field) for field in expected]
        report = held.lend(lambda *state: _goes_on(progress(*state))) if progress else None
        self._core = _core.Solver(medium._core, wavenumber, settings, fields, report)

    @property
    def summary(self) -> Summary:
        """The mesh's size and the measured error."""
        return self._core.summary()

    def solve(self, incident: Incident | Iterable[Incident]) -> Field:
        """Gives a `ToleranceWarning` if a field misses the tolerance."""
        fields = list(incident) if isinstance(incident, Iterable) else [incident]
        held = Callbacks(self._callbacks)
        solved = self._core.solve([held.to_core(field) for field in fields])
        field = Field(solved, (len(fields),) if isinstance(incident, Iterable) else (), held)
        if not field.tolerance_met:
            warnings.warn(
                f"the error is about {np.max(field.error_estimate):.1e}, above the tolerance; "
                "if a source is in or near the medium, list it in the solver's `expected`",
                ToleranceWarning,
                stacklevel=2,
            )
        return field

    @property
    def nodes(self) -> Reals:
        """The N nodes, as an array of shape (N, 2)."""
        return np.asarray(self._core.nodes()).reshape(-1, 2)

    @property
    def weights(self) -> Reals:
        """The nodes' quadrature weights."""
        return np.asarray(self._core.weights())

    def block(self, rows: Iterable[int], columns: Iterable[int]) -> Complexes:
        """Entries of A = I - κ²qV, which acts on the density at the nodes."""
        rows, columns = list(rows), list(columns)
        return _shaped(self._core.block(rows, columns), (len(rows), len(columns)))

    def solve_density(self, right_hand_sides: ArrayLike) -> Complexes:
        """Solves Aψ = f for each f along the last axis."""
        values = complexes(right_hand_sides)
        if values.shape[-1] != self.summary.nodes:
            raise ValueError(
                f"the last axis has {values.shape[-1]} values; it needs {self.summary.nodes}"
            )
        return _shaped(self._core.solve_density(values), values.shape)

    def sensitivity(self, field: Field, x: ArrayLike, y: ArrayLike) -> Sensitivity:
        """Linearises `field` at the receivers (x, y). Set `level` to have nodes where q is zero."""
        points = _points(x, y)
        return Sensitivity(
            self._core.sensitivity(field._core, points),
            field._shape + points.shape[:-1],
            self._callbacks,
        )
