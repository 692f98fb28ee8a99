"""Solving in one call, or factoring once and solving often."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import (
    Complexes,
    Reals,
    brief,
    checked,
    complexes,
    points_of,
    real,
    reals,
    shaped,
    whole,
)
from ._core import Forecast, Summary
from ._field import Field, warn_if_missed
from ._incident import Callbacks, Incident, Mode, listed
from ._medium import Medium
from ._options import EngineWarning, Setting, core_options
from ._progress import Progress, progress_line
from ._results import Scene, Unpicklable
from ._sensitivity import Sensitivity


def solve(
    medium: Medium,
    wavenumber: float,
    incident: Incident | Iterable[Incident],
    *,
    progress: Progress = None,
    **options: Setting,
) -> Field:
    """Solves with the engine that is forecast to be fastest, unless `engine` names one.

    The options are those of `Solver`. Gives a `ToleranceWarning` if a field misses the tolerance.
    """
    fields, shape = listed(incident)
    settings, held = core_options(medium, fields, progress, options)
    scene = Scene(medium, real("wavenumber", wavenumber), settings, held)
    with progress_line:
        core = _core.solve(medium._core, scene.wavenumber, settings)
    return warn_if_missed(Field(core, fields, shape, scene))


class Plan(NamedTuple):
    """The first mesh that a solver would try. A leaf is its lower x and y, and its upper ones."""

    summary: Summary
    leaves: Reals


def plan(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> Plan:
    """Builds the mesh alone, and predicts its memory. The arguments are those of `Solver`."""
    settings, _held = core_options(medium, expected, None, options)
    planned = _core.plan(medium._core, real("wavenumber", wavenumber), settings)
    return Plan(planned.summary, np.reshape(planned.leaves(), (-1, 4)))


def planned_mesh(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> list[Reals]:
    """The cells of that mesh, each as the points of a line."""
    settings, _held = core_options(medium, expected, None, options)
    return [
        np.reshape(c, (-1, 2))
        for c in _core.planned_mesh(medium._core, real("wavenumber", wavenumber), settings)
    ]


def forecast(
    medium: Medium, wavenumber: float, *, expected: Iterable[Incident] = (), **options: Setting
) -> list[Forecast]:
    """One for each engine, in the order in which the automatic choice tries them."""
    settings, _held = core_options(medium, expected, None, options)
    return _core.forecast(medium._core, real("wavenumber", wavenumber), settings)


def incident_field(
    incident: Incident, wavenumber: float, x: ArrayLike, y: ArrayLike, medium: Medium | None = None
) -> Complexes:
    """An incident field's own values, in the medium's background; with layers, the bare field."""
    points, held = points_of(x, y), Callbacks()
    around = (Medium() if medium is None else checked("medium", medium, Medium))._core
    values = _core.incident_field(
        held.to_core(incident), around, real("wavenumber", wavenumber), points
    )
    return shaped(values, points.shape[:-1])


def modes(medium: Medium, wavenumber: float) -> list[Mode]:
    """Those of the left, the right, the bottom and the top, each by falling effective index."""
    found = _core.modes(checked("medium", medium, Medium)._core, real("wavenumber", wavenumber))
    return [Mode(mode.side, mode.number, mode.index) for mode in found]


def _warn_if_slow(forecasts: list[Forecast]) -> None:
    # Forecasts are often wrong by a factor of three, and nobody waits for a tenth of a second.
    least_ratio, least_seconds = 20, 0.1
    fastest, tree = forecasts[0], next(own for own in forecasts if own.engine == "tree")
    if not tree.refusal and tree.seconds > max(least_seconds, least_ratio * fastest.seconds):
        warnings.warn(
            f"this Solver stays on the tree, and the {fastest.engine} engine is forecast to be far "
            'faster; pass engine="auto" for the fastest, or engine="tree" to stay without this '
            "warning",
            EngineWarning,
            stacklevel=3,
        )


class Solver(Unpicklable):
    """Meshes and factors once, then solves for any incident field.

    `options` are those of the solver, such as tolerance=1e-8, threads=2 or max_memory="4GB".
    With tolerance_at="outputs", `points` lists the (x, y) at which the tolerance is to hold.
    `expected` lists sources in or near the medium, which the mesh must resolve.
    `progress(phase, fraction)` may return False to cancel. Without it, long work shows its progress
    in a terminal or a notebook, unless it is False.
    Without `engine`, it takes the tree if that can do the problem, and gives an `EngineWarning` if
    another is far faster.
    """

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        *,
        expected: Iterable[Incident] = (),
        progress: Progress = None,
        **options: Setting,
    ) -> None:
        settings, self._callbacks = core_options(medium, expected, progress, options)
        self._scene = Scene(medium, real("wavenumber", wavenumber), settings, self._callbacks)
        with progress_line:
            if all(options.get(name) is None for name in ("engine", "order", "level", "nodes")):
                _warn_if_slow(_core.forecast(medium._core, self._scene.wavenumber, settings))
            self._core = _core.solver(medium._core, self._scene.wavenumber, settings)

    def __repr__(self) -> str:
        return f"<Solver at the wavenumber {self._scene.wavenumber:g}, with {self.summary!r}>"

    @property
    def summary(self) -> Summary:
        """The mesh's size and the measured error."""
        return self._core.summary()

    def solve(self, incident: Incident | Iterable[Incident]) -> Field:
        """Gives a `ToleranceWarning` if a field misses the tolerance."""
        fields, shape = listed(incident)
        held = Callbacks()
        with progress_line:
            core = self._core.solve([held.to_core(field) for field in fields])
        return warn_if_missed(Field(core, fields, shape, self._scene, held))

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
        rows, columns = ([whole("an index", own) for own in given] for given in (rows, columns))
        if min(rows + columns, default=0) < 0:
            raise ValueError(
                f"the indices are {brief(rows)} and {brief(columns)}; none may be negative"
            )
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
            self._core.sensitivity(checked("field", field, Field)._core, points),
            field._shape + points.shape[:-1],
            self._callbacks,
        )

    def shape_sensitivity(
        self, field: Field, x: ArrayLike = (), y: ArrayLike = (), angles_radians: ArrayLike = ()
    ) -> Sensitivity:
        """Linearises `field` with respect to shapes and constant materials, on the boundary engine.

        The variables are those of each bounded part in turn: its `shape_parameters`, and then,
        unless it is a wall, its a and b in ∇·(a∇u) + κ²bu = 0, over the background's. Each field's
        outputs lie along the last axis: its values at the receivers (x, y), its far field at the
        angles, and the amplitudes of its `guided` waves or its `orders`. A grating has only its
        orders. One call of `adjoint` serves all variables, and its real part is a gradient for the
        shapes.
        """
        points, angles = points_of(x, y), reals("angles_radians", angles_radians).ravel()
        core = self._core.shape_sensitivity(checked("field", field, Field)._core, points, angles)
        return Sensitivity(core, field._output_shape(points.size // 2 + angles.size), field._held)
