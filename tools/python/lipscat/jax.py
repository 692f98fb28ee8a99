"""A solve as a function that `jax.grad`, `jax.jacrev`, `jax.jit` and `jax.vmap` accept."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import jax
import numpy as np
from numpy.typing import ArrayLike

from ._differentiable import Computation, Outputs, Solved
from ._incident import GuidedMode, Incident
from ._medium import Medium

__all__ = ["Outputs", "solve"]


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
    """Solves a medium whose regions and materials hold JAX's traced values.

    Those may be the members of bounded regions and constant materials, or else the values of one
    map. The outputs are the total field at `points`, the far field at `angles_radians`, and the
    amplitudes of `orders` such as ("transmitted", 1), or of outgoing `modes`. The options are
    those of `Solver`. Turn on jax_enable_x64 for more than seven digits.
    """
    task = Computation(medium, wavenumber, incident, points, angles_radians, orders, modes, options)
    kinds = [jax.ShapeDtypeStruct(own.shape, own.dtype) for own in task.traced]
    rows = jax.ShapeDtypeStruct(task.shape, jax.dtypes.canonicalize_dtype(complex))

    # Only arrays can pass from the forward call to the backward one, so that finds the solve here.
    @functools.lru_cache(maxsize=1)
    def solved(*values: bytes) -> Solved:
        return task.at(
            [np.frombuffer(own, k.dtype).reshape(k.shape) for own, k in zip(values, kinds)]
        )

    def as_bytes(values: Any) -> list[bytes]:
        return [np.asarray(own, k.dtype).tobytes() for own, k in zip(values, kinds)]

    def forward(*values: Any) -> Any:
        return solved(*as_bytes(values)).rows.astype(rows.dtype)

    def backward(cotangent: Any, *values: Any) -> Any:
        found = solved(*as_bytes(values))
        shares = zip(found.transposed(np.asarray(cotangent)), kinds)
        return tuple(
            (own if k.dtype.kind == "c" else own.real).astype(k.dtype) for own, k in shares
        )

    def call(function: Any, result: Any, *values: Any) -> Any:
        # A callback would turn the user's errors into XLA's, so only jit and vmap get one.
        if any(isinstance(own, jax.core.Tracer) for own in values):
            return jax.pure_callback(function, result, *values, vmap_method="sequential")
        return jax.tree.map(jax.numpy.asarray, function(*values))

    outputs = jax.custom_vjp(lambda *values: call(forward, rows, *values))
    outputs.defvjp(
        lambda *values: (call(forward, rows, *values), values),
        lambda values, cotangent: call(backward, tuple(kinds), cotangent, *values),
    )
    return task.split(outputs(*task.traced))
