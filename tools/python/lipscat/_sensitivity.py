"""Derivatives, as a linear map and its adjoint."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Shape, complexes, shaped, unmasked
from ._incident import Callbacks
from ._progress import progress_line
from ._results import Unpicklable


class Sensitivity(Unpicklable):
    """The derivative J of some outputs with respect to some variables.

    The variables are the contrast at a `Solver`'s nodes or in a `MapSolver`'s cells, the cells' two
    coefficients, or the parts' shapes and materials. The call that makes it says which.
    """

    def __init__(
        self, core: _core.Sensitivity, shape: Shape, callbacks: Callbacks, cells: Shape = (-1,)
    ) -> None:
        self._core, self._shape, self._callbacks, self._cells = core, shape, callbacks, cells

    def __repr__(self) -> str:
        return f"<Sensitivity of outputs of the shape {self._shape}>"

    def apply(self, contrast_change: ArrayLike) -> Complexes:
        """J times a change in the variables, shaped as the outputs."""
        change = per_cell("contrast_change", contrast_change, self._cells)
        with progress_line:
            return shaped(self._core.apply(change), self._shape)

    def adjoint(self, receiver_values: ArrayLike) -> Complexes:
        """Jᴴ times a value for each output, shaped as the variables."""
        values = unmasked("receiver_values", receiver_values)
        try:
            flat = complexes("receiver_values", np.broadcast_to(values, self._shape))
        except ValueError:
            raise ValueError(
                f"receiver_values has the shape {values.shape}; it needs {self._shape}"
            ) from None
        with progress_line:
            return np.reshape(self._core.adjoint(flat), self._cells)


def per_cell(name: str, values: ArrayLike, cells: Shape) -> Complexes:
    """Refuses a map of the wrong shape, such as a transposed one. A flat array is let through."""
    array = complexes(name, values)
    if len(cells) > 1 and array.ndim > 1 and array.shape != cells:
        raise ValueError(f"{name} has the shape {array.shape}; it needs {cells}")
    return array
