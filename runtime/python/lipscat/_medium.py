"""Media and their materials."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._inputs import Callbacks, Complexes, Function, Rectangle, Region, complexes, points_of, shaped

Coefficient = Union[ArrayLike, Function]
Interpolation = Literal["pixels", "cubic"]


@dataclass(frozen=True)
class Material:
    """The coefficients of ∇·(a∇u) + κ²bu = 0, as the contrast q = b/a - 1 and a."""

    contrast: Coefficient
    a: Coefficient = 1

    @staticmethod
    def light(
        permittivity: complex, polarization: Literal["Ez", "Hz"], permeability: complex = 1
    ) -> Material:
        """From ε and μ relative to the background's. The polarization names the field along z."""
        if polarization not in ("Ez", "Hz"):
            raise ValueError(f"polarization is {polarization!r}; it must be 'Ez' or 'Hz'")
        return Material(*_core.light(permittivity, polarization == "Hz", permeability))

    @staticmethod
    def sound(index: complex, density: complex) -> Material:
        """From the index and the density relative to the background's."""
        return Material(*_core.sound(index, density))


class Medium:
    """Parts in order: a later one covers an earlier one. Outside them the contrast is zero."""

    def __init__(self) -> None:
        self._core, self._callbacks = _core.Medium(), Callbacks()

    @staticmethod
    def from_contrast(
        region: Region, contrast: Coefficient, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """A medium of one part; see `add`."""
        return Medium().add(region, contrast, interpolation)

    def add(
        self, region: Region, contrast: Coefficient, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """Adds a part on top, and returns the medium.

        The contrast is a number, a vectorised function of (x, y), or an array indexed [y, x] with
        both rising, which is stretched over the region's bounds. Any thread may call a function.
        """
        return self.add_material(region, Material(contrast), interpolation)

    def add_material(
        self, region: Region, material: Material, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """The same for a part whose coefficient a need not be 1."""
        if interpolation not in ("pixels", "cubic"):
            raise ValueError(f"interpolation is {interpolation!r}; it must be 'pixels' or 'cubic'")

        def to_core(value: Coefficient) -> _core.Coefficient:
            if callable(value):
                return _core.Coefficient.function(self._callbacks.on_flat_points(value))
            if np.ndim(value) == 0:
                return _core.Coefficient.constant(complexes(value).item())
            return _core.Coefficient.samples(complexes(value), interpolation == "cubic")

        self._core.add(
            self._callbacks.to_core(region), to_core(material.contrast), to_core(material.a)
        )
        return self

    def contrast(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """q at the points."""
        points = points_of(x, y)
        return shaped(self._core.contrast(points), points.shape[:-1])

    def bounds(self) -> Rectangle:
        """The smallest rectangle that holds all parts."""
        left, bottom, right, top = self._core.bounds().tolist()
        return Rectangle((left, bottom), (right, top))

    def parts_with_gain(self) -> list[int]:
        """The indices of the parts that amplify waves."""
        return self._core.parts_with_gain()
