"""Solving in one call, or factoring once and solving often."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import Forecast, Summary
from ._field import Field
from ._inputs import (
    Callbacks,
    Complexes,
    Incident,
    Mode,
    Reals,
    Shape,
    complexes,
    points_of,
    real_wavenumber,
    reals,
    shaped,
    unmasked,
)
from ._machine import machine_settings
from ._medium import Medium

Progress = Callable[[str, float], Optional[bool]]
Setting = Union[ArrayLike, None]

_CAUSES = {
    "none": "if a source is in or near the medium, list it in the solver's `expected`",
    "memory": "a better answer needs a higher max_memory",
    "rounding": "a better answer is beyond double precision",
    "stall": "further refinement or iteration did not lower it",
    "attempts": "it was still falling when the last attempt had been made",
    "cutoff": "a mode is too near its cut-off, or a wave hardly moves along the layers or leads",
    "corners": "a jumps at too many corners; tolerance_at='outputs' reaches further",
}


class ToleranceWarning(RuntimeWarning):
    """A field is less accurate than was asked."""


class GainWarning(RuntimeWarning):
    """A part amplifies waves, which usually means that its values assume exp(+iωt)."""


def _goes_on(answer: object) -> bool:
    return answer is None or bool(answer)


def _options(
    medium: Medium,
    expected: Iterable[Incident],
    progress: Progress | None,
    options: dict[str, Setting],
) -> tuple[_core.Options, Callbacks]:
    """The extension module's options, and the owner of the callables that they refer to."""
    if gaining := medium.parts_with_gain():
        warnings.warn(
            f"part {gaining[0]} has Im q < 0, or Re z < 0, which means gain. The time factor "
            "here is exp(-iωt); for data that assume exp(+iωt), negate the imaginary part",
            GainWarning,
            stacklevel=3,
        )
    chosen = {name: value for name, value in options.items() if value is not None}
    points = reals("points", chosen.pop("points", np.empty((0, 2))))
    if points.size > 0 and points.shape[-1:] != (2,):
        raise ValueError(f"points has the shape {points.shape}; its last axis must be (x, y)")
    given = {name: str(value) for name, value in chosen.items()}
    held = Callbacks(medium._callbacks)
    fields = [held.to_core(field) for field in expected]
    report = held.lend(lambda *state: _goes_on(progress(*state))) if progress else None
    return _core.Options(machine_settings() | given, fields, points, report), held


def _listed(incident: Incident | Iterable[Incident]) -> tuple[list[Incident], Shape]:
    """The fields, and the first axis that they give to every result."""
    if not isinstance(incident, Iterable):
        return [incident], ()
    fields = list(incident)
    return fields, (len(fields),)


def _checked(field: Field) -> Field:
    if not field.tolerance_met:
        warnings.warn(
            f"the error is about {np.max(field.error_estimate):.1e}, above the tolerance; "
            + _CAUSES[field.summary.limit],
            ToleranceWarning,
            stacklevel=3,
        )
    return field


def solve(
    medium: Medium,
    wavenumber: float,
    incident: Incident | Iterable[Incident],
    *,
    progress: Progress | None = None,
    **options: Setting,
) -> Field:
    """Solves with the engine that is forecast to be fastest, unless `engine` names one.

    The options are those of `Solver`. Gives a `ToleranceWarning` if a field misses the tolerance.
    """
    fields, shape = _listed(incident)
    settings, held = _options(medium, fields, progress, options)
    return _checked(
        Field(_core.solve(medium._core, real_wavenumber(wavenumber), settings), shape, held)
    )


class Plan(NamedTuple):
    """The first mesh that a solver would try. A leaf is its lower x and y, and its upper ones."""

    summary: Summary
    leaves: Reals


def plan(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> Plan:
    """Builds the mesh alone, and predicts its memory. The arguments are those of `Solver`."""
    settings, _held = _options(medium, expected, None, options)
    planned = _core.plan(medium._core, real_wavenumber(wavenumber), settings)
    return Plan(planned.summary, np.reshape(planned.leaves(), (-1, 4)))


def planned_mesh(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> list[Reals]:
    """The cells of that mesh, each as the points of a line."""
    settings, _held = _options(medium, expected, None, options)
    return [
        np.reshape(c, (-1, 2))
        for c in _core.planned_mesh(medium._core, real_wavenumber(wavenumber), settings)
    ]


def forecast(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> list[Forecast]:
    """One for each engine, in the order in which the automatic choice tries them."""
    settings, _held = _options(medium, expected, None, options)
    return _core.forecast(medium._core, real_wavenumber(wavenumber), settings)


def incident_field(
    incident: Incident, wavenumber: float, x: ArrayLike, y: ArrayLike, medium: Medium | None = None
) -> Complexes:
    """An incident field's own values, in the medium's background; with layers, the bare field."""
    points, held = points_of(x, y), Callbacks()
    around = (medium or Medium())._core
    values = _core.incident_field(
        held.to_core(incident), around, real_wavenumber(wavenumber), points
    )
    return shaped(values, points.shape[:-1])


def modes(medium: Medium, wavenumber: float) -> list[Mode]:
    """Those of the left, the right, the bottom and the top, each by falling effective index."""
    found = _core.modes(medium._core, real_wavenumber(wavenumber))
    return [Mode(mode.side, mode.number, mode.index) for mode in found]


class Sensitivity:
    """The derivative J of the fields at receivers with respect to the contrast.

    That is the contrast at a `Solver`'s nodes, or in the cells of a `MapSolver`'s map.
    `MapSolver.coefficient_sensitivity` gives one for both coefficients, and for more outputs.
    """

    def __init__(
        self, core: _core.Sensitivity, shape: Shape, callbacks: Callbacks, cells: Shape = (-1,)
    ) -> None:
        self._core, self._shape, self._callbacks, self._cells = core, shape, callbacks, cells

    def apply(self, contrast_change: ArrayLike) -> Complexes:
        """J δq, shaped as `Field.total` at the receivers."""
        change = _per_cell("contrast_change", contrast_change, self._cells)
        return shaped(self._core.apply(change), self._shape)

    def adjoint(self, receiver_values: ArrayLike) -> Complexes:
        """Jᴴ r, at the nodes or shaped as the map."""
        values = unmasked("receiver_values", receiver_values)
        flat = complexes("receiver_values", np.broadcast_to(values, self._shape))
        return np.reshape(self._core.adjoint(flat), self._cells)


def _per_cell(name: str, values: ArrayLike, cells: Shape) -> Complexes:
    """Refuses a map of the wrong shape, such as a transposed one. A flat array is let through."""
    array = complexes(name, values)
    if len(cells) > 1 and array.ndim > 1 and array.shape != cells:
        raise ValueError(f"{name} has the shape {array.shape}; it needs {cells}")
    return array


class Solver:
    """Meshes and factors once, then solves for any incident field.

    `options` are those of the solver, such as tolerance=1e-8, threads=2 or max_memory="4GB".
    With tolerance_at="outputs", `points` lists the (x, y) at which the tolerance is to hold.
    `expected` lists sources in or near the medium, which the mesh must resolve.
    `progress(phase, fraction)` may return False to cancel.
    Without `engine`, it takes the tree if that can do the problem.
    """

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        *,
        expected: Iterable[Incident] = (),
        progress: Progress | None = None,
        **options: Setting,
    ) -> None:
        settings, self._callbacks = _options(medium, expected, progress, options)
        self._core = _core.solver(medium._core, real_wavenumber(wavenumber), settings)

    @property
    def summary(self) -> Summary:
        """The mesh's size and the measured error."""
        return self._core.summary()

    def solve(self, incident: Incident | Iterable[Incident]) -> Field:
        """Gives a `ToleranceWarning` if a field misses the tolerance."""
        fields, shape = _listed(incident)
        held = Callbacks(self._callbacks)
        return _checked(
            Field(self._core.solve([held.to_core(field) for field in fields]), shape, held)
        )

    @property
    def mesh(self) -> list[Reals]:
        """The cells of the mesh, each as the points of a line."""
        return [np.reshape(cell, (-1, 2)) for cell in self._core.mesh()]

    @property
    def leaves(self) -> Reals:
        """The tree's leaves, as `Plan` has them."""
        return np.reshape(self._core.leaves(), (-1, 4))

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
        return shaped(self._core.block(rows, columns), (len(rows), len(columns)))

    def solve_density(self, right_hand_sides: ArrayLike) -> Complexes:
        """Solves Aψ = f for each f along the last axis."""
        values = complexes("right_hand_sides", right_hand_sides)
        if values.shape[-1] != self.summary.nodes:
            raise ValueError(
                f"the last axis has {values.shape[-1]} values; it needs {self.summary.nodes}"
            )
        return shaped(self._core.solve_density(values), values.shape)

    def sensitivity(self, field: Field, x: ArrayLike, y: ArrayLike) -> Sensitivity:
        """Linearises `field` at the receivers (x, y). Set `level` to have nodes where q is zero."""
        points = points_of(x, y)
        return Sensitivity(
            self._core.sensitivity(field._core, points),
            field._shape + points.shape[:-1],
            self._callbacks,
        )


class MapSolver:
    """One map, solved again and again as its values change: for imaging and design.

    The map is the medium's last rectangle whose material is an array. One that is alone and has the
    background's coefficient a is solved on the grid, unless `engine` is "elements". Any other is
    solved on the elements, and must be one of pixels.
    The options are those of `Solver`. Each solve gives a `ToleranceWarning` if a field misses the
    tolerance.
    """

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        incident: Incident | Iterable[Incident],
        *,
        progress: Progress | None = None,
        **options: Setting,
    ) -> None:
        fields, self._shape = _listed(incident)
        settings, self._callbacks = _options(medium, fields, progress, options)
        self._core = _core.map_solver(medium._core, real_wavenumber(wavenumber), settings)
        self._cells = tuple(medium._core.map_shape())
        _checked(self.fields)

    def update(self, contrast: ArrayLike) -> None:
        """Solves for new values of the cells, starting from what still holds of the last solve."""
        self._core = self._core.updated(_per_cell("contrast", contrast, self._cells))
        _checked(self.fields)

    def update_coefficients(self, a: ArrayLike, b: ArrayLike) -> None:
        """The same for a and b of ∇·(a∇u) + κ²bu = 0, over the background's.

        A number fills the map. In Hz, a is 1/permittivity and b is 1. This needs the elements.
        """

        def of_cells(name: str, values: ArrayLike) -> Complexes:
            filled = np.broadcast_to(values, self._cells) if np.ndim(values) == 0 else values
            return _per_cell(name, filled, self._cells)

        self._core = self._core.with_coefficients(of_cells("a", a), of_cells("b", b))
        _checked(self.fields)

    @property
    def fields(self) -> Field:
        """The solutions for the present values."""
        return Field(self._core.fields(), self._shape, self._callbacks)

    def sensitivity(self, x: ArrayLike, y: ArrayLike) -> Sensitivity:
        """Linearises those at the receivers (x, y). Each use costs one solve for each field."""
        points = points_of(x, y)
        shape = self._shape + points.shape[:-1]
        return Sensitivity(self._core.sensitivity(points), shape, self._callbacks, self._cells)

    def coefficient_sensitivity(self, x: ArrayLike = (), y: ArrayLike = ()) -> Sensitivity:
        """The same on the elements, for a and b in an array of the shape (2, rows, columns).

        Each field's values lie along the last axis: those at the receivers, and then the amplitudes
        of its `guided` waves or its `orders`. If the fields differ in their number of orders, all
        lie along one axis. Among leads, the receivers must be listed in `points`.
        """
        points = points_of(x, y)
        fields = self._core.fields()
        counts = [
            points.size // 2 + len(waves) + len(orders)
            for waves, orders in zip(fields.guided(), fields.orders())
        ]
        shape = self._shape + (counts[0],) if len(set(counts)) == 1 else (sum(counts),)
        core = self._core.coefficient_sensitivity(points)
        return Sensitivity(core, shape, self._callbacks, (2, *self._cells))
