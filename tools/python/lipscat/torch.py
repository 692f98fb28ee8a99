"""A solve as a function that PyTorch's autograd accepts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike

from ._differentiable import Computation, Outputs
from ._incident import GuidedMode, Incident
from ._medium import Medium

__all__ = ["Outputs", "solve"]


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, task: Computation, *values: Any) -> Any:
        context.solved = task.at([own.numpy(force=True).copy() for own in values])
        context.kinds = [(own.dtype, own.device) for own in values]
        return torch.tensor(context.solved.rows, device=values[0].device if values else None)

    @staticmethod
    def backward(context: Any, gradient: Any) -> Any:
        if torch.is_grad_enabled():
            raise RuntimeError("lipscat has first derivatives alone; do not pass create_graph=True")
        # PyTorch passes gradients on through Jᴴ.
        shares = context.solved.transposed(np.conj(gradient.numpy(force=True)))
        return None, *(
            torch.tensor(np.conj(own) if dtype.is_complex else own.real, dtype=dtype, device=device)
            for own, (dtype, device) in zip(shares, context.kinds)
        )


def solve(
    medium: Medium,
    wavenumber: float,
    incident: Incident | Iterable[Incident],
    *,
    points: ArrayLike = (),
    angles_radians: ArrayLike = (),
    orders: Sequence[tuple[str, int]] = (),
    modes: Sequence[GuidedMode] = (),
    **options: Any,
) -> Outputs:
    """Solves a medium whose regions and materials hold tensors that require gradients.

    Those may be the members of bounded regions and constant materials, or else the values of one
    map. The outputs are the total field at `points`, the far field at `angles_radians`, and the
    amplitudes of `orders` such as ("transmitted", 1), or of outgoing `modes`. They have double
    precision. The options are those of `Solver`.
    """
    task = Computation(medium, wavenumber, incident, points, angles_radians, orders, modes, options)
    return task.split(_Solve.apply(task, *task.traced))
