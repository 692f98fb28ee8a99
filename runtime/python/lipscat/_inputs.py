"""Regions and incident fields, and their way into the extension module."""

from __future__ import annotations

import math
import operator
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Function = Callable[[Reals, Reals], ArrayLike]
Pair = tuple[float, float]
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Rectangle:
    """The rectangle between its lower left corner (x, y) and its upper right one.

    With both bounds in x infinite it is a layer, and with another bound infinite a lead.
    """

    lower: Pair
    upper: Pair

    @staticmethod
    def layer(bottom: float = -math.inf, top: float = math.inf) -> Rectangle:
        """The layer between two heights."""
        return Rectangle((-math.inf, bottom), (math.inf, top))


@dataclass(frozen=True)
class Disc:
    """The points within `radius` of `center`."""

    center: Pair
    radius: float


@dataclass(frozen=True)
class Ellipse:
    """An ellipse with its radii along x and y, then turned anticlockwise."""

    center: Pair
    radii: Pair
    angle_radians: float = 0


@dataclass(frozen=True)
class Polygon:
    """Vertices (x, y) in either orientation. The outline may touch but not cross itself."""

    vertices: ArrayLike


class Curve:
    """The inside of a closed curve, from a function that gives (x, y) for each t from 0 to 2π.

    It may have corners. One that is open, meets itself or has a cusp raises ValueError.
    """

    def __init__(self, function: Callable[[float], ArrayLike]) -> None:
        def point(t: float) -> list[float]:
            pair = reals("the curve's point", function(t))
            if pair.shape != (2,):
                raise ValueError(f"the curve's point has the shape {pair.shape}; it must be (x, y)")
            return [float(pair[0]), float(pair[1])]

        self._core = _core.Curve(point)

    @classmethod
    def _around(cls, core: _core.Curve) -> Curve:
        curve = object.__new__(cls)
        curve._core = core
        return curve

    def __deepcopy__(self, memo: object) -> Curve:
        return self  # it never changes

    @staticmethod
    def spline(points: ArrayLike) -> Curve:
        """The periodic cubic spline through the points (x, y), in chord length."""
        return Curve._around(_core.Curve.spline(Callbacks().to_core(Polygon(points))))

    @staticmethod
    def rounded(shape: Rectangle | Polygon, radius: float) -> Curve:
        """The shape with arcs of that radius in place of its corners."""
        core = Callbacks().to_core(shape)
        return Curve._around(_core.Curve.rounded(core, reals("radius", radius).item()))


@dataclass(frozen=True)
class PlaneWave:
    """exp(iκ(x cos a + y sin a))."""

    angle_radians: float = 0

    @staticmethod
    def from_degrees(degrees: float) -> PlaneWave:
        """The wave that travels in that direction."""
        return PlaneWave(math.radians(reals("degrees", degrees).item()))


@dataclass(frozen=True)
class PointSource:
    """(i/4) H₀(κ|x - position|)."""

    position: Pair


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


_SIDES = ("left", "right", "bottom", "top")
Region = Union[Rectangle, Disc, Ellipse, Polygon, Curve]
Incident = Union[PlaneWave, PointSource, CustomField, Beam, PhasedArray, GuidedMode]


def unmasked(name: str, values: ArrayLike) -> NDArray[Any]:
    """NumPy would take whatever lies under a mask for a value."""
    if np.ma.is_masked(values):
        count = np.count_nonzero(np.ma.getmask(values))
        raise ValueError(
            f"{name} has {count} masked values; it must have none, so give them values with "
            ".filled()"
        )
    return np.asarray(values)


def complexes(name: str, values: ArrayLike) -> Complexes:
    return np.ascontiguousarray(unmasked(name, values), dtype=np.complex128)


def reals(name: str, values: ArrayLike) -> Reals:
    """NumPy would drop an imaginary part."""
    array = unmasked(name, values)
    if np.iscomplexobj(array):
        if np.any(array.imag):
            advice = "; for loss, give the medium a background that absorbs"
            raise ValueError(
                f"{name} has the value {array[array.imag != 0][0]}; it must be real"
                + (advice if name == "wavenumber" else "")
            )
        array = array.real
    return np.asarray(array, dtype=np.float64, order="C")


def real_wavenumber(wavenumber: float) -> float:
    return float(reals("wavenumber", wavenumber).item())


def points_of(x: ArrayLike, y: ArrayLike) -> Reals:
    return np.stack(np.broadcast_arrays(unmasked("x", x), unmasked("y", y)), axis=-1).astype(
        np.float64, order="C", casting="same_kind"
    )


def shaped(flat: ArrayLike, shape: Shape) -> Complexes:
    """An array of that shape, or a scalar if it has no axes."""
    return np.asarray(flat).reshape(shape)[()]


class Callbacks(list[object]):
    """Owns callables for the extension module, where the garbage collector would not see them."""

    def lend(self, function: Callable[..., object]) -> object:
        self.append(function)
        return weakref.proxy(function)

    def on_flat_points(self, function: Function) -> object:
        def call(flat: Reals) -> Complexes:
            x, y = flat[0::2], flat[1::2]
            values = complexes("a function's result", function(x, y))
            return np.ascontiguousarray(np.broadcast_to(values, x.shape))

        return self.lend(call)

    def to_core(self, value: Region | Incident) -> Any:
        """The extension module's object of the same name."""
        if isinstance(value, Polygon) and np.shape(value.vertices)[1:] != (2,):
            raise ValueError(
                f"the points have the shape {np.shape(value.vertices)}; it must be (count, 2)"
            )
        if isinstance(value, Curve):
            return value._core
        if isinstance(value, GuidedMode):
            if value.side not in _SIDES:
                raise ValueError(f"the mode's side is {value.side!r}; it must be one of {_SIDES}")
            return _core.GuidedMode(_SIDES.index(value.side), operator.index(value.number))
        if isinstance(value, CustomField):
            dx, dy = map(self.on_flat_points, value.gradient) if value.gradient else (None, None)
            return _core.CustomField(self.on_flat_points(value.value), dx, dy)
        if isinstance(value, PhasedArray):
            array = _core.PhasedArray()
            weights = np.broadcast_to(complexes("weights", value.weights), len(value.elements))
            for weight, element in zip(weights.tolist(), value.elements):
                array.add(weight, self.to_core(element))
            return array
        for kind in (Rectangle, Disc, Ellipse, Polygon, PlaneWave, PointSource, Beam):
            if isinstance(value, kind):
                members = (reals(*member).tolist() for member in vars(value).items())
                return getattr(_core, kind.__name__)(*members)
        raise TypeError(f"{value!r} is neither a region nor an incident field")
