"""Values whose derivatives JAX or PyTorch is tracing, within regions, materials and media."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._arrays import reals


def is_traced(value: object) -> bool:
    jax, torch = sys.modules.get("jax"), sys.modules.get("torch")
    if torch and isinstance(value, torch.Tensor):
        return bool(value.requires_grad)
    return bool(jax and isinstance(value, jax.core.Tracer))


def leaves(value: Any) -> Iterator[Any]:
    """What is held in dataclasses, lists and tuples, in their order."""
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, (list, tuple)):
        for item in value:
            yield from leaves(item)
    else:
        yield value


def holds_traced(*values: object) -> bool:
    is_possible = "jax" in sys.modules or "torch" in sys.modules
    return is_possible and any(map(is_traced, leaves(values)))


def replaced(value: Any, fill: Iterator[Any]) -> Any:
    """The same with the next of `fill` in the place of each traced leaf."""
    if not holds_traced(value):
        return value
    if is_traced(value):
        return next(fill)
    if isinstance(value, (list, tuple)):
        return [replaced(item, fill) for item in value]
    return type(value)(*(replaced(getattr(value, f.name), fill) for f in dataclasses.fields(value)))


def snapshot(name: str, value: Any) -> Any:
    """Real numbers as a copy that later changes do not reach."""
    if holds_traced(value):
        return value if is_traced(value) else [snapshot(name, item) for item in value]
    return np.array(reals(name, value))
