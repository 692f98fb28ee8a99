"""Incident fields, and their way into the extension module."""

from __future__ import annotations

import copy
import math
import weakref
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Pair, Reals, Shape, brief, complexes, one_of, pair, real, whole
from ._traced import holds_traced

Function = Callable[[Reals, Reals], ArrayLike]


@dataclass(frozen=True)
class PlaneWave:
    """exp(iκ(x cos a + y sin a))."""

    angle_radians: float = 0

    @staticmethod
    def from_degrees(degrees: float) -> PlaneWave:
        """The wave that travels in that direction."""
        return PlaneWave(math.radians(real("degrees", degrees)))


@dataclass(frozen=True)
class PointSource:
    """(i/4) H₀(κ|x - position|)."""

    position: Pair


@dataclass(frozen=True)
class Dipole:
    """The derivative of a point source with respect to its position along a direction, over κ.

    In Hz, it is an electric dipole at right angles to that direction.
    """

    position: Pair
    angle_radians: float = 0


@dataclass(frozen=True)
class CustomField:
    """An incident field from a vectorised function of (x, y), and optionally its ∂x and ∂y."""

    value: Function
    gradient: tuple[Function, Function] | None = None


@dataclass(frozen=True)
class Beam:
    """A Gaussian beam, as an exact solution. It is 1 at its focus."""

    waist: float
    focus: Pair = (0, 0)
    angle_radians: float = 0


@dataclass(frozen=True)
class PhasedArray:
    """One incident field that is a weighted sum of plane waves, point sources or beams."""

    elements: Sequence[PlaneWave | PointSource | Beam]
    weights: ArrayLike = 1


@dataclass(frozen=True)
class GuidedMode:
    """The mode of that number, coming in from the "left", "right", "bottom" or "top"."""

    side: str = "left"
    number: int = 0


class Mode(NamedTuple):
    """A wave that one side's layers and leads guide, with its effective index."""

    side: str
    number: int
    index: complex  # type: ignore[assignment]


SIDES = ("left", "right", "bottom", "top")
Incident = Union[PlaneWave, PointSource, Dipole, CustomField, Beam, PhasedArray, GuidedMode]


def _frozen(field: Incident) -> Incident:
    """A copy that later changes to the user's lists and arrays do not reach."""
    has_arrays = isinstance(field, (PointSource, Dipole, Beam, PhasedArray))
    return copy.deepcopy(field) if has_arrays and not holds_traced(field) else field


def listed(incident: Incident | Iterable[Incident]) -> tuple[list[Incident], Shape]:
    """The fields, and the first axis that they give to every result."""
    if not isinstance(incident, Iterable):
        return [_frozen(incident)], ()
    fields = list(map(_frozen, incident))
    return fields, (len(fields),)


def source_positions(incident: Incident) -> list[Pair]:
    """Where the point sources and dipoles lie that a field is or holds."""
    held = incident.elements if isinstance(incident, PhasedArray) else [incident]
    return [
        pair("position", own.position) for own in held if isinstance(own, (PointSource, Dipole))
    ]


class Callbacks(list[object]):
    """Owns callables for the extension module, where the garbage collector would not see them."""

    def lend(self, function: Callable[..., object]) -> object:
        self.append(function)
        return weakref.proxy(function)

    def on_flat_points(self, function: Function) -> object:
        if not callable(function):
            raise TypeError(f"the function is {brief(function)}; it must take x and y")

        def call(flat: Reals) -> Complexes:
            x, y = flat[0::2], flat[1::2]
            values = complexes("a function's result", function(x, y))
            return np.ascontiguousarray(np.broadcast_to(values, x.shape))

        return self.lend(call)

    def to_core(self, field: Incident) -> Any:
        """The extension module's object of the same name."""
        if isinstance(field, PlaneWave):
            return _core.PlaneWave(real("angle_radians", field.angle_radians))
        if isinstance(field, PointSource):
            return _core.PointSource(pair("position", field.position))
        if isinstance(field, Dipole):
            angle = real("angle_radians", field.angle_radians)
            return _core.Dipole(pair("position", field.position), angle)
        if isinstance(field, Beam):
            angle = real("angle_radians", field.angle_radians)
            return _core.Beam(real("waist", field.waist), pair("focus", field.focus), angle)
        if isinstance(field, GuidedMode):
            side = one_of("the mode's side", field.side, SIDES)
            return _core.GuidedMode(side, whole("the mode's number", field.number))
        if isinstance(field, CustomField):
            dx, dy = map(self.on_flat_points, field.gradient) if field.gradient else (None, None)
            return _core.CustomField(self.on_flat_points(field.value), dx, dy)
        if isinstance(field, PhasedArray):
            return self._array(field)
        raise TypeError(
            f"{brief(field)} is not an incident field; it must be a PlaneWave, PointSource, "
            "Dipole, Beam, PhasedArray, GuidedMode or CustomField"
        )

    def _array(self, field: PhasedArray) -> _core.PhasedArray:
        count, weights = len(field.elements), complexes("weights", field.weights)
        if weights.shape not in ((1,), (count,)):
            raise ValueError(f"weights has the shape {weights.shape}; there are {count} elements")
        array = _core.PhasedArray()
        for weight, element in zip(np.broadcast_to(weights, count).tolist(), field.elements):
            if not isinstance(element, (PlaneWave, PointSource, Beam)):
                raise TypeError(
                    f"an element is {brief(element)}; it must be a PlaneWave, PointSource or Beam"
                )
            array.add(weight, self.to_core(element))
        return array
