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
        """From the relative ε and μ. The polarization names the field along z."""
        if polarization not in ("Ez", "Hz"):
            raise ValueError(
                f"polarization is {polarization!r}; it must be 'Ez' or 'Hz', for the field that "
                "points along the rods. Photonic crystals and microwaves call Ez TM and Hz TE, "
                "while gratings and layers call Ez TE and Hz TM"
            )
        return Material(*_core.light(permittivity, polarization == "Hz", permeability))

    @staticmethod
    def sound(index: complex, density: complex) -> Material:
        """From the index, which is inversely proportional to the speed, and the density."""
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
        self._core.add_contrast(
            self._callbacks.to_core(region), self._to_core(contrast, interpolation)
        )
        return self

    def add_material(
        self, region: Region, material: Material, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """The same for a part whose coefficient a need not be 1. Its values are absolute."""
        contrast = self._to_core(material.contrast, interpolation)
        self._core.add(
            self._callbacks.to_core(region), contrast, self._to_core(material.a, interpolation)
        )
        return self

    def _to_core(self, value: Coefficient, interpolation: Interpolation) -> _core.Coefficient:
        if interpolation not in ("pixels", "cubic"):
            raise ValueError(f"interpolation is {interpolation!r}; it must be 'pixels' or 'cubic'")
        if callable(value):
            return _core.Coefficient.function(self._callbacks.on_flat_points(value))
        if np.ndim(value) == 0:
            return _core.Coefficient.constant(complexes(value).item())
        return _core.Coefficient.samples(complexes(value), interpolation == "cubic")

    @staticmethod
    def in_background(background: Material) -> Medium:
        """A medium without parts. Solvers then take the vacuum's wavenumber."""
        if callable(background.contrast) or callable(background.a):
            raise ValueError("the background varies; it must be constant")
        medium = Medium()
        medium._core = _core.Medium.in_background(
            complexes(background.contrast).item(), complexes(background.a).item()
        )
        return medium

    def background_index(self) -> complex:
        """Takes the vacuum's wavenumber to the background's."""
        return self._core.background_index()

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
