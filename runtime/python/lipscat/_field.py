"""Solutions, on arrays of any shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import Summary
from ._inputs import Callbacks, Complexes, Mode, Reals, Shape, points_of, reals, shaped


class CrossSections(NamedTuple):
    """Lengths; NaN for a field that is not a plane wave."""

    scattering: Reals
    extinction: Reals
    absorption: Reals


class PowerShares(NamedTuple):
    """Where a plane wave's power goes on a grating or a stack alone; otherwise NaN."""

    reflectance: Reals
    transmittance: Reals
    absorptance: Reals


class GuidedWave(NamedTuple):
    """What leaves in one mode. Under a mode, the power is a share of the incident power."""

    mode: Mode
    amplitude: Complexes
    power: Reals


class DiffractedOrder(NamedTuple):
    """A plane wave that leaves a grating, with its phase at the origin.

    Where only some fields of a batch have it, the others have the efficiency 0, and NaN otherwise.
    """

    side: Literal["reflected", "transmitted"]
    order: int
    angle_radians: Reals
    amplitude: Complexes
    efficiency: Reals


class Flux(NamedTuple):
    """The power through a line, to the right of its direction, with its absolute error."""

    value: Reals
    error_estimate: Reals


class Field:
    """The solution for one incident field, or for several. `solve` and `Solver.solve` make it."""

    def __init__(self, core: _core.Fields, shape: Shape, callbacks: Callbacks) -> None:
        self._core, self._shape, self._callbacks = core, shape, callbacks

    def _at(
        self, quantity: Callable[[Reals], ArrayLike], x: ArrayLike, y: ArrayLike, *axes: int
    ) -> Complexes:
        points = points_of(x, y)
        return shaped(quantity(points), self._shape + points.shape[:-1] + axes)

    def total(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u at the points. Many points in one call are far faster than many calls."""
        return self._at(self._core.total, x, y)

    def scattered(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u less the incident field."""
        return self._at(self._core.scattered, x, y)

    def total_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """(∂u/∂x, ∂u/∂y) along a last axis."""
        return self._at(self._core.total_gradient, x, y, 2)

    def scattered_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """The same for the scattered field."""
        return self._at(self._core.scattered_gradient, x, y, 2)

    def far_field(self, angles_radians: ArrayLike) -> Complexes:
        """F in u_scat ~ F(θ) exp(iκr)/√r, with θ in radians."""
        flat = reals("angles_radians", angles_radians).ravel()
        return shaped(self._core.far_field(flat), self._shape + np.shape(angles_radians))

    def cross_sections(self) -> CrossSections:
        """Scattering, extinction and absorption."""
        return CrossSections(*self._core.cross_sections().reshape((*self._shape, 3)).T)

    def power_shares(self) -> PowerShares:
        """Reflectance, transmittance and absorptance."""
        return PowerShares(*self._core.power_shares().reshape((*self._shape, 3)).T)

    def absorbed_power(self) -> Reals:
        """What the bounded parts absorb among layers or leads, in the units of guided powers."""
        return np.asarray(self._core.absorbed_power()).reshape(self._shape)[()]

    def guided(self) -> list[GuidedWave]:
        """One for each of the medium's `modes`."""
        return [
            GuidedWave(
                Mode(waves[0].mode.side, waves[0].mode.number, waves[0].mode.index),
                shaped([wave.amplitude for wave in waves], self._shape),
                np.reshape([wave.power for wave in waves], self._shape)[()],
            )
            for waves in zip(*self._core.guided())
        ]

    @property
    def orders(self) -> list[DiffractedOrder]:
        """Those of a grating that carry power: reflected, then transmitted, by rising number."""
        fields = [
            {(not own.is_reflected, own.order): own for own in orders}
            for orders in self._core.orders()
        ]

        def gathered(key: tuple[bool, int], name: str, absent: float) -> list[float]:
            return [getattr(field.get(key), name, absent) for field in fields]

        return [
            DiffractedOrder(
                "transmitted" if key[0] else "reflected",
                key[1],
                np.reshape(gathered(key, "angle_radians", np.nan), self._shape)[()],
                shaped(np.array(gathered(key, "amplitude", np.nan), complex), self._shape),
                np.reshape(gathered(key, "efficiency", 0.0), self._shape)[()],
            )
            for key in sorted({key for field in fields for key in field})
        ]

    def scattering_matrix(self) -> Complexes:
        """S[in, out], normalized to power. The fields must be all of the `modes`, in order."""
        return shaped(self._core.scattering_matrix(), (*self._shape, -1))

    def flux(self, start: ArrayLike, end: ArrayLike) -> Flux:
        """Through the lines between points, whose last axis is (x, y)."""
        lines = np.stack(np.broadcast_arrays(reals("start", start), reals("end", end)), axis=-2)
        if lines.shape[-1] != 2:
            raise ValueError(f"start has the shape {np.shape(start)}; its last axis must be (x, y)")
        both = self._core.flux(reals("lines", lines)).reshape((*self._shape, *lines.shape[:-2], 2))
        return Flux(both[..., 0][()], both[..., 1][()])

    def density(self) -> Complexes:
        """κ²qu at `Solver.nodes`."""
        flat = self._core.density()
        return shaped(flat, (*self._shape, -1 if flat.size else 0))

    @property
    def error_estimate(self) -> Reals:
        """The error in u, relative to the incident field's size on the medium."""
        return np.asarray(self._core.error_estimates()).reshape(self._shape)[()]

    @property
    def error_estimate_anywhere(self) -> Reals:
        """The same anywhere. It differs only with tolerance_at="outputs"."""
        return np.asarray(self._core.error_estimates_anywhere()).reshape(self._shape)[()]

    @property
    def tolerance_met(self) -> bool:
        """Whether every field is within the tolerance; with `level`, the solver's part alone."""
        return bool(self._core.tolerance_met())

    def error_estimate_at(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """The same at these points and far away, where it is often much smaller."""
        return np.asarray(self._core.error_estimates_at(points_of(x, y))).reshape(self._shape)[()]

    @property
    def summary(self) -> Summary:
        """That of the solver that this field comes from."""
        return self._core.summary()

    def relaxed(self, tolerance: float) -> Field:
        """The same field, evaluated only to a looser tolerance, which is faster on many points."""
        return Field(self._core.relaxed(tolerance), self._shape, self._callbacks)
