"""Waves scattered by a penetrable 2D medium: Δu + κ²(1 + q)u = 0, with time factor exp(-iωt).

Coordinates broadcast against each other. Solving for a sequence of incident fields puts a first
axis on every result. Bad input raises ValueError.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import (
    Cancelled,
    Disc,
    Ellipse,
    MemoryLimit,
    PlaneWave,
    PointSource,
    Polygon,
    Rectangle,
    Summary,
)

__all__ = [
    "Cancelled",
    "CrossSections",
    "CustomField",
    "Disc",
    "Ellipse",
    "Field",
    "Medium",
    "MemoryLimit",
    "PlaneWave",
    "PointSource",
    "Polygon",
    "Rectangle",
    "Sensitivity",
    "Solver",
    "Summary",
    "ToleranceWarning",
]
__version__: str = _core.version()

_Reals = NDArray[np.float64]
_Complexes = NDArray[np.complex128]
_Shape = tuple[int, ...]
_Function = Callable[[_Reals, _Reals], ArrayLike]
_Region = Union[Rectangle, Disc, Ellipse, Polygon]


def _complexes(values: ArrayLike) -> _Complexes:
    return np.ascontiguousarray(values, dtype=np.complex128)


def _points(x: ArrayLike, y: ArrayLike) -> _Reals:
    return np.stack(np.broadcast_arrays(x, y), axis=-1).astype(
        np.float64, order="C", casting="same_kind"
    )


def _shaped(flat: ArrayLike, shape: _Shape) -> _Complexes:
    """An array of that shape, or a scalar if it has no axes."""
    return np.asarray(flat).reshape(shape)[()]


def _on_flat_points(function: _Function) -> Callable[[_Reals], _Complexes]:
    def call(flat: _Reals) -> _Complexes:
        x, y = flat[0::2], flat[1::2]
        return _complexes(np.broadcast_to(function(x, y), x.shape))

    return call


class ToleranceWarning(RuntimeWarning):
    """A field is less accurate than was asked."""


class CustomField(_core.CustomField):
    """An incident field from a vectorised function of (x, y), and optionally its ∂x and ∂y."""

    def __init__(
        self, value: _Function, gradient: tuple[_Function, _Function] | None = None
    ) -> None:
        dx, dy = map(_on_flat_points, gradient) if gradient else (None, None)
        super().__init__(_on_flat_points(value), dx, dy)


_Incident = Union[PlaneWave, PointSource, CustomField]


class Medium:
    """Parts in order: a later one covers an earlier one. Outside them the contrast is zero."""

    def __init__(self) -> None:
        self._core = _core.Medium()

    @staticmethod
    def from_contrast(
        region: _Region,
        contrast: ArrayLike | _Function,
        interpolation: Literal["pixels", "cubic"] = "pixels",
    ) -> Medium:
        """A medium of one part; see `add`."""
        return Medium().add(region, contrast, interpolation)

    def add(
        self,
        region: _Region,
        contrast: ArrayLike | _Function,
        interpolation: Literal["pixels", "cubic"] = "pixels",
    ) -> Medium:
        """Adds a part on top, and returns the medium.

        The contrast is a number, a vectorised function of (x, y), or an array indexed [y, x] with
        both rising, which is stretched over the region's bounds. Any thread may call a function.
        """
        if interpolation not in ("pixels", "cubic"):
            raise ValueError(f"interpolation is {interpolation!r}; it must be 'pixels' or 'cubic'")
        if callable(contrast):
            self._core.add_function(region, _on_flat_points(contrast))
        elif np.ndim(contrast) == 0:
            self._core.add_constant(region, _complexes(contrast).item())
        else:
            self._core.add_samples(region, _complexes(contrast), interpolation == "cubic")
        return self

    def contrast(self, x: ArrayLike, y: ArrayLike) -> _Complexes:
        """q at the points."""
        points = _points(x, y)
        return _shaped(self._core.contrast(points), points.shape[:-1])


class CrossSections(NamedTuple):
    """Lengths; NaN for a field that is not a plane wave."""

    scattering: _Reals
    extinction: _Reals
    absorption: _Reals


class Field:
    """The solution for one incident field, or for several. `Solver.solve` makes it."""

    def __init__(self, core: _core.Fields, shape: _Shape) -> None:
        self._core, self._shape = core, shape

    def _at(
        self, quantity: Callable[[_Reals], ArrayLike], x: ArrayLike, y: ArrayLike, *axes: int
    ) -> _Complexes:
        points = _points(x, y)
        return _shaped(quantity(points), self._shape + points.shape[:-1] + axes)

    def total(self, x: ArrayLike, y: ArrayLike) -> _Complexes:
        """u at the points. Many points in one call are far faster than many calls."""
        return self._at(self._core.total, x, y)

    def scattered(self, x: ArrayLike, y: ArrayLike) -> _Complexes:
        """u less the incident field."""
        return self._at(self._core.scattered, x, y)

    def total_gradient(self, x: ArrayLike, y: ArrayLike) -> _Complexes:
        """(∂u/∂x, ∂u/∂y) along a last axis."""
        return self._at(self._core.total_gradient, x, y, 2)

    def scattered_gradient(self, x: ArrayLike, y: ArrayLike) -> _Complexes:
        """The same for the scattered field."""
        return self._at(self._core.scattered_gradient, x, y, 2)

    def far_field(self, angles_radians: ArrayLike) -> _Complexes:
        """F in u_scat ~ F(θ) exp(iκr)/√r."""
        flat = np.ascontiguousarray(angles_radians, dtype=np.float64)
        return _shaped(self._core.far_field(flat), self._shape + np.shape(angles_radians))

    def cross_sections(self) -> CrossSections:
        """Scattering, extinction and absorption."""
        return CrossSections(*self._core.cross_sections().reshape((*self._shape, 3)).T)

    def density(self) -> _Complexes:
        """κ²qu at `Solver.nodes`."""
        return _shaped(self._core.density(), (*self._shape, -1))

    @property
    def error_estimate(self) -> _Reals:
        """The error in u, relative to the incident field's size on the medium."""
        return np.asarray(self._core.error_estimates()).reshape(self._shape)[()]

    @property
    def tolerance_met(self) -> bool:
        """Whether every field is within the tolerance."""
        return bool(self._core.tolerance_met())


class Sensitivity:
    """The derivative J of the fields at receivers with respect to the contrast at the nodes."""

    def __init__(self, core: _core.Sensitivity, shape: _Shape) -> None:
        self._core, self._shape = core, shape

    def apply(self, contrast_change: ArrayLike) -> _Complexes:
        """J δq, shaped as `Field.total` at the receivers."""
        return _shaped(self._core.apply(_complexes(contrast_change)), self._shape)

    def adjoint(self, receiver_values: ArrayLike) -> _Complexes:
        """Jᴴ r, at the nodes."""
        flat = _complexes(np.broadcast_to(receiver_values, self._shape))
        return _complexes(self._core.adjoint(flat))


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
        expected: Iterable[_Incident] = (),
        progress: Callable[[str, float], bool | None] | None = None,
        **options: float | str | None,
    ) -> None:
        settings = {name: str(value) for name, value in options.items() if value is not None}
        self._core = _core.Solver(medium._core, wavenumber, settings, list(expected), progress)

    @property
    def summary(self) -> Summary:
        """The mesh's size and the measured error."""
        return self._core.summary()

    def solve(self, incident: _Incident | Iterable[_Incident]) -> Field:
        """Gives a `ToleranceWarning` if a field misses the tolerance."""
        fields = list(incident) if isinstance(incident, Iterable) else [incident]
        field = Field(
            self._core.solve(fields), (len(fields),) if isinstance(incident, Iterable) else ()
        )
        if not field.tolerance_met:
            warnings.warn(
                f"the error is about {np.max(field.error_estimate):.1e}, above the tolerance; "
                "if a source is in or near the medium, list it in the solver's `expected`",
                ToleranceWarning,
                stacklevel=2,
            )
        return field

    @property
    def nodes(self) -> _Reals:
        """The N nodes, as an array of shape (N, 2)."""
        return np.asarray(self._core.nodes()).reshape(-1, 2)

    @property
    def weights(self) -> _Reals:
        """The nodes' quadrature weights."""
        return np.asarray(self._core.weights())

    def block(self, rows: Iterable[int], columns: Iterable[int]) -> _Complexes:
        """Entries of A = I - κ²qV, which acts on the density at the nodes."""
        rows, columns = list(rows), list(columns)
        return _shaped(self._core.block(rows, columns), (len(rows), len(columns)))

    def solve_density(self, right_hand_sides: ArrayLike) -> _Complexes:
        """Solves Aψ = f for each f along the last axis."""
        values = _complexes(right_hand_sides)
        if values.shape[-1] != self.summary.nodes:
            raise ValueError(
                f"the last axis has {values.shape[-1]} values; it needs {self.summary.nodes}"
            )
        return _shaped(self._core.solve_density(values), values.shape)

    def sensitivity(self, field: Field, x: ArrayLike, y: ArrayLike) -> Sensitivity:
        """Linearises `field` at the receivers (x, y). Set `level` to have nodes where q is zero."""
        points = _points(x, y)
        return Sensitivity(
            self._core.sensitivity(field._core, points), field._shape + points.shape[:-1]
        )
