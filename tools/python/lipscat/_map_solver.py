"""One map, solved again and again as its values change."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, points_of, real
from ._field import Field, warn_if_missed
from ._incident import Incident, listed
from ._medium import Medium
from ._options import Setting, core_options
from ._progress import Progress, progress_line
from ._results import Scene, Unpicklable
from ._sensitivity import Sensitivity, per_cell


class MapSolver(Unpicklable):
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
        progress: Progress = None,
        **options: Setting,
    ) -> None:
        fields, self._shape = listed(incident)
        settings, self._callbacks = core_options(medium, fields, progress, options)
        self._scene = Scene(medium, real("wavenumber", wavenumber), settings, self._callbacks)
        self._incident = fields
        with progress_line:
            self._core = _core.map_solver(medium._core, self._scene.wavenumber, settings)
        self._cells = tuple(medium._core.map_shape())
        warn_if_missed(self.fields)

    def __repr__(self) -> str:
        return f"<MapSolver of {self._cells[0]} by {self._cells[1]} cells, with {self.fields!r}>"

    def update(self, contrast: ArrayLike) -> None:
        """Solves for new values of the cells, starting from what still holds of the last solve."""
        values = per_cell("contrast", contrast, self._cells)
        with progress_line:
            self._core = self._core.updated(values)
        self._scene = self._scene.with_map(values)
        warn_if_missed(self.fields)

    def update_coefficients(self, a: ArrayLike, b: ArrayLike) -> None:
        """The same for a and b of ∇·(a∇u) + κ²bu = 0, over the background's.

        A number fills the map. In Hz, a is 1/permittivity and b is 1. This needs the elements.
        """

        def of_cells(name: str, values: ArrayLike) -> Complexes:
            filled = np.broadcast_to(values, self._cells) if np.ndim(values) == 0 else values
            return per_cell(name, filled, self._cells)

        both = of_cells("a", a), of_cells("b", b)
        with progress_line:
            self._core = self._core.with_coefficients(*both)
        self._scene = self._scene.with_map(both[1].ravel() / both[0].ravel() - 1)
        warn_if_missed(self.fields)

    @property
    def fields(self) -> Field:
        """The solutions for the present values."""
        return Field(self._core.fields(), self._incident, self._shape, self._scene)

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
        shape = self.fields._output_shape(points.size // 2)
        core = self._core.coefficient_sensitivity(points)
        return Sensitivity(core, shape, self._callbacks, (2, *self._cells))
