"""A solve as a function of the traced values in a medium, with the transpose of its derivative.

JAX and PyTorch differ only in how they call these two.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complexes, brief, checked, one_of, pairs, real, reals, whole
from ._field import Field
from ._incident import SIDES, GuidedMode, Incident, listed
from ._map_solver import MapSolver
from ._materials import Material, Wall
from ._medium import Medium, Part, _frozen, _replayed
from ._regions import Curve, Rectangle, shape_parameters
from ._sensitivity import Sensitivity
from ._solver import Solver
from ._traced import holds_traced, is_traced, leaves, replaced


class Outputs(NamedTuple):
    """What was asked for, along the last axis. Several incident fields add a first one.

    The amplitudes of `orders` and `guided` modes are scaled so that their squared sizes are the
    efficiencies and the powers. An order that carries no power has 0.
    """

    total: Any
    far_field: Any
    orders: Any
    guided: Any


def _coefficients(part: Part) -> tuple[Any, Any]:
    """The contrast, and a if the part has one of its own."""
    own = part.filling
    return (own.contrast, own.a) if isinstance(own, Material) else (own, None)


def _plain(part: Part) -> Part:
    if isinstance(part.filling, Wall) or getattr(part.filling, "_light", None):
        return part
    contrast, a = _coefficients(part)
    filling = _frozen("contrast", contrast)
    if a is not None:
        filling = Material(filling, _frozen("a", a))
    return Part(part.region, filling, part.interpolation)


def _is_map(value: Any) -> bool:
    return len(getattr(value, "shape", ())) == 2


class Computation:
    """Holds all but the traced values. Its outputs are one flat row for each incident field."""

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        incident: Incident | Iterable[Incident],
        points: ArrayLike,
        angles_radians: ArrayLike,
        orders: Sequence[tuple[str, int]],
        modes: Sequence[GuidedMode],
        options: dict[str, Any],
    ) -> None:
        self._medium, self._options = checked("medium", medium, Medium).__copy__(), options
        self._incident, self._batch = listed(incident)
        if holds_traced(wavenumber, self._incident, points, angles_radians):
            raise TypeError(
                "only the medium's parts have derivatives, and not the wavenumber, the incident "
                "fields, the points or the angles"
            )
        self._wavenumber = real("wavenumber", wavenumber)
        self._points = pairs("points", points).reshape(-1, 2)
        self._angles = reals("angles_radians", angles_radians).ravel()
        for side, _ in orders:
            one_of("an order's side", side, ("reflected", "transmitted"))
        for mode in modes:
            one_of("the mode's side", checked("a mode", mode, GuidedMode).side, SIDES)
        self._wanted = [(side, whole("an order", number)) for side, number in orders]
        self._wanted += [(mode.side, mode.number) for mode in modes]
        self._counts = len(self._points), len(self._angles), len(orders), len(modes)
        self.shape = len(self._incident), sum(self._counts)
        if 0 in self.shape:
            raise ValueError(
                "there are no outputs; give incident fields, and points, angles_radians, orders "
                "or modes"
            )
        if orders and medium.period is None:
            raise ValueError("orders are asked for; only a medium with a period has them")
        self.traced = [own for own in leaves(medium._parts) if is_traced(own)]
        self._map = self._traced_map()

    def _traced_map(self) -> Part | None:
        """The part whose map is traced. Without one, shapes and constants are."""
        parts = self._medium._parts
        maps = [own for own in parts if any(map(_is_map, _coefficients(own)))]
        varying = [own for own in parts if holds_traced(own)]
        if not maps:
            return None
        last = maps[-1]
        if (
            any(own is not last for own in varying)
            or holds_traced(last.region)
            or not isinstance(last.region, Rectangle)
        ):
            raise ValueError(
                "in a medium with maps, only the values of the last one have derivatives, and it "
                "must fill a Rectangle"
            )
        if self._angles.size:
            raise ValueError("a map has no derivatives for the far field; ask for points instead")
        return last

    def split(self, rows: Any) -> Outputs:
        ends = np.cumsum((0, *self._counts)).tolist()
        own = rows if self._batch else rows[0]
        return Outputs(*(own[..., start:end] for start, end in zip(ends, ends[1:])))

    def at(self, values: Sequence[NDArray[Any]]) -> Solved:
        fill = iter(values)
        parts = [_plain(replaced(part, fill)) for part in self._medium._parts]
        return Solved(self, parts, _replayed(self._medium._origin, parts, self._medium.period))


class Solved:
    """The outputs for some values, and what their derivatives need."""

    def __init__(self, task: Computation, parts: list[Part], medium: Medium) -> None:
        self._task, self._parts, self._medium = task, parts, medium
        self._linearized: Callable[[], Sensitivity]
        x, y = task._points.T
        options = {"points": task._points} | task._options
        if task._map is None:
            solver = Solver(
                medium,
                task._wavenumber,
                expected=task._incident,
                **{"engine": "boundary", **options},
            )
            fields = solver.solve(task._incident)
            self._linearized = lambda: solver.shape_sensitivity(fields, x, y, task._angles)
        else:
            # The grid is faster, and knows the derivatives for a contrast at points.
            self._has_both = (
                bool(task._wanted)
                or is_traced(_coefficients(task._map)[1])
                or medium._core.has_exterior()
            )
            if self._has_both:
                options.setdefault("engine", "elements")
            maps = MapSolver(medium, task._wavenumber, task._incident, **options)
            fields = maps.fields
            self._linearized = lambda: (
                maps.coefficient_sensitivity if self._has_both else maps.sensitivity
            )(x, y)
        direct = [
            fields.total(x, y),
            fields.far_field(task._angles) if task._angles.size else np.empty((len(fields), 0)),
        ]
        self._select(fields, np.concatenate(direct, axis=1))

    def _select(self, fields: Field, direct: Complexes) -> None:
        """Finds each output's place among those of the sensitivity, and its scale."""
        task, asked = self._task, direct.shape[1]
        self.rows = np.zeros(task.shape, complex)
        self.rows[:, :asked] = direct
        self._places, self._scales = np.zeros(task.shape, int), np.zeros(task.shape)
        self._scales[:, :asked], self._count = 1, 0
        for j, (guided, orders) in enumerate(zip(fields._core.guided(), fields._core.orders())):
            waves = [((w.mode.side, w.mode.number), w.amplitude, w.power) for w in guided]
            waves += [
                (
                    ("reflected" if o.is_reflected else "transmitted", o.order),
                    o.amplitude,
                    o.efficiency,
                )
                for o in orders
            ]
            keys = [wave[0] for wave in waves]
            self._places[j, :asked] = self._count + np.arange(asked)
            for column, key in enumerate(task._wanted, asked):
                if key in keys:
                    _, amplitude, power = waves[keys.index(key)]
                    self._places[j, column] = self._count + asked + keys.index(key)
                    self._scales[j, column] = (
                        math.sqrt(abs(power)) / abs(amplitude) if amplitude else 1
                    )
                    self.rows[j, column] = self._scales[j, column] * amplitude
                elif key[0] in SIDES:
                    raise ValueError(f"the mode is {key}; the medium's are {brief(keys)}")
            self._count += asked + len(waves)

    def transposed(self, cotangent: Complexes) -> list[Complexes]:
        """Jᵀ times a value for each output, with a share for each traced value.

        The outputs are analytic in the materials, so the chain rule needs no conjugates.
        """
        weights = np.zeros(self._count, complex)
        np.add.at(weights, self._places, np.conj(cotangent) * self._scales)
        sensitivity = self._linearized()
        gradient = np.conj(sensitivity.adjoint(weights.reshape(sensitivity._shape)))
        pairs_of_parts = list(zip(self._task._medium._parts, self._parts))
        if self._task._map is not None:
            traced, plain = next(pair for pair in pairs_of_parts if pair[0] is self._task._map)
            if self._has_both:
                return self._of_material(traced, plain, *gradient)
            scale = 1 if _coefficients(plain)[1] is None else self._medium.background_index() ** -2
            return [_summed(scale * gradient, _coefficients(traced)[0])]
        # A problem file's parts come first, so the variables are counted from the end.
        shares: list[Complexes] = []
        for traced, plain in reversed(pairs_of_parts):
            count = shape_parameters(plain.region).size
            if count == 0 and holds_traced(traced):
                raise ValueError("layers and leads have no derivatives; only bounded parts do")
            own: list[Complexes] = []
            if count and not isinstance(plain.filling, Wall):
                own, gradient = self._of_material(traced, plain, *gradient[-2:]), gradient[:-2]
            gradient, of_shape = np.split(gradient, [gradient.size - count])
            shares = _of_region(traced.region, of_shape) + own + shares
        return shares

    def _of_material(self, traced: Part, plain: Part, by_a: Any, by_b: Any) -> list[Complexes]:
        """From a and b over the background's, to the contrast and a as they were given."""
        contrast, a = _coefficients(plain)
        shares = [by_b, None]
        if a is not None:
            outer_a = self._medium._core.background_a()
            outer_b = outer_a * self._medium.background_index() ** 2
            shares = [by_b * a / outer_b, by_a / outer_a + by_b * (1 + contrast) / outer_b]
        return [
            _summed(share, own)
            for share, own in zip(shares, _coefficients(traced))
            if is_traced(own)
        ]


def _summed(share: Any, value: Any) -> Complexes:
    """A number that fills a map has the share of all its cells."""
    return np.asarray(share if _is_map(value) else np.sum(share)).reshape(tuple(value.shape))


def _of_region(region: Any, gradient: Complexes) -> list[Complexes]:
    shares: list[Complexes] = []
    if isinstance(region, Curve) and not holds_traced(region):
        return shares
    for leaf in leaves(region):
        shape = tuple(getattr(leaf, "shape", ()))
        own, gradient = np.split(gradient, [math.prod(shape)])
        if is_traced(leaf):
            shares.append(own.reshape(shape))
    return shares
