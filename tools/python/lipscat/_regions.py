"""The shapes that a medium's parts can have."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Pair, Reals, brief, pair, real, reals
from ._traced import holds_traced, snapshot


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


def Layer(bottom: float = -math.inf, top: float = math.inf) -> Rectangle:
    """The layer between two heights, or the half-space that one of them bounds."""
    return Rectangle.layer(bottom, top)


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

    _core: _core.Curve

    def __init__(self, function: Callable[[float], ArrayLike]) -> None:
        if not callable(function):
            raise TypeError(
                f"function is {brief(function)}; it must give (x, y) for each t. For a curve "
                "through points, use Curve.spline"
            )
        self.__setstate__(_core.fit_curve(lambda t: pair("the curve's point", function(t))))

    def __getstate__(self) -> Any:
        return self._fit

    def __setstate__(self, fit: Any) -> None:
        self._fit, self._core = fit, _core.Curve.from_fit(*fit)

    def __deepcopy__(self, memo: object) -> Curve:
        return self  # it never changes

    def __repr__(self) -> str:
        return f"<Curve of {len(self._fit[0])} smooth pieces>"

    @staticmethod
    def spline(points: ArrayLike) -> Curve:
        """The periodic cubic spline through the points (x, y), in chord length."""
        return _Spline(snapshot("points", points))

    @staticmethod
    def rounded(shape: Rectangle | Polygon, radius: float) -> Curve:
        """The shape with arcs of that radius in place of its corners."""
        if not isinstance(shape, (Rectangle, Polygon)):
            raise TypeError(f"shape is {brief(shape)}; it must be a Rectangle or a Polygon")
        if isinstance(shape, Rectangle) and holds_traced(shape, radius):
            (left, bottom), (right, top) = shape.lower, shape.upper
            shape = Polygon([(left, bottom), (right, bottom), (right, top), (left, top)])
        return _Rounded(snapshot("radius", radius), frozen_region(shape))


# The members of these two are their `shape_parameters`, as with any other region.
@dataclass(eq=False, repr=False)
class _Spline(Curve):
    points: Any

    def __post_init__(self) -> None:
        if not holds_traced(self):
            self._core = _core.Curve.spline(region_to_core(Polygon(self.points)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve.spline, (self.points,)

    def __repr__(self) -> str:
        return f"Curve.spline({brief(self.points)})"


@dataclass(eq=False, repr=False)
class _Rounded(Curve):
    radius: Any
    shape: Any

    def __post_init__(self) -> None:
        if not holds_traced(self):
            self._core = _core.Curve.rounded(
                region_to_core(self.shape), real("radius", self.radius)
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve.rounded, (self.shape, self.radius)

    def __repr__(self) -> str:
        return f"Curve.rounded({self.shape!r}, {self.radius})"


Region = Union[Rectangle, Disc, Ellipse, Polygon, Curve]


def _require_region(region: object) -> None:
    if not isinstance(region, (Rectangle, Disc, Ellipse, Polygon, Curve)):
        raise TypeError(
            f"region is {brief(region)}; it must be a Rectangle, Layer, Disc, Ellipse, Polygon or "
            "Curve"
        )


def frozen_region(region: Region) -> Region:
    """A copy that later changes to the user's lists and arrays do not reach."""
    _require_region(region)
    if isinstance(region, Curve):
        return region

    def plain(name: str) -> Any:
        value = snapshot(name, getattr(region, name))
        if not isinstance(value, np.ndarray) or value.ndim > 1:
            return value
        return tuple(value.tolist()) if value.ndim else value.item()

    kind = next(own for own in (Rectangle, Disc, Ellipse, Polygon) if isinstance(region, own))
    return kind(*map(plain, kind.__dataclass_fields__))


def region_to_core(region: Region) -> Any:
    """The extension module's object of the same name."""
    _require_region(region)
    if isinstance(region, Curve):
        return region._core
    if isinstance(region, Rectangle):
        return _core.Rectangle(pair("lower", region.lower), pair("upper", region.upper))
    if isinstance(region, Disc):
        return _core.Disc(pair("center", region.center), real("radius", region.radius))
    if isinstance(region, Ellipse):
        angle = real("angle_radians", region.angle_radians)
        return _core.Ellipse(pair("center", region.center), pair("radii", region.radii), angle)
    vertices = reals("vertices", region.vertices)
    if vertices.shape[1:] != (2,):
        raise ValueError(f"the points have the shape {vertices.shape}; it must be (count, 2)")
    return _core.Polygon(vertices.tolist())


def shape_parameters(region: Region) -> Reals:
    """The numbers that `Solver.shape_sensitivity` varies.

    They are the members of a rectangle, a disc or an ellipse in their order, and x and y of each
    point of a polygon or a spline. A rounded shape has its radius and then its vertices, and any
    other curve has a shift, which is (0, 0). A layer or a lead has none.
    """
    return np.asarray(_core.shape_parameters(region_to_core(region)))
