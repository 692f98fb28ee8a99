"""Media and their materials."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import ClassVar, Literal, Union, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._inputs import (
    Callbacks,
    Complexes,
    Function,
    Rectangle,
    Region,
    complexes,
    points_of,
    reals,
    shaped,
)

Coefficient = Union[ArrayLike, Function]
Interpolation = Literal["pixels", "cubic"]


def _is_hz(polarization: str) -> bool:
    if polarization not in ("Ez", "Hz"):
        raise ValueError(
            f"polarization is {polarization!r}; it must be 'Ez' or 'Hz', for the field that "
            "points along the rods. Photonic crystals and microwaves call Ez TM and Hz TE, "
            "while gratings and layers call Ez TE and Hz TM"
        )
    return polarization == "Hz"


def _maps(**given: ArrayLike) -> tuple[Complexes, Complexes]:
    """Two properties on the same cells, of which one may be a number."""
    first, second = (complexes(name, values) for name, values in given.items())
    if first.size > 1 and second.size > 1 and first.shape != second.shape:
        shapes = f"{first.shape} and {second.shape}"
        raise ValueError(f"{' and '.join(given)} have the shapes {shapes}; they must be the same")
    both = np.broadcast_arrays(first, second)
    return both[0], both[1]


def _inverse(values: Complexes) -> Coefficient:
    """A number if the map is uniform, so that every engine can take it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse: Complexes = 1 / values
    return complex(inverse.flat[0]) if np.all(values == values.flat[0]) else inverse


@dataclass(frozen=True)
class Material:
    """The coefficients of ∇·(a∇u) + κ²bu = 0, as the contrast q = b/a - 1 and a."""

    contrast: Coefficient
    a: Coefficient = 1

    # What `light` or `sound` was given. These are no fields, so a changed copy does not keep them.
    _light: ClassVar[tuple[complex, bool, complex] | None] = None
    _density: ClassVar[complex | None] = None

    @staticmethod
    def light(
        permittivity: ArrayLike, polarization: Literal["Ez", "Hz"], permeability: ArrayLike = 1
    ) -> Material:
        """From the relative ε and μ, or maps of them. The polarization names the field along z."""
        is_hz = _is_hz(polarization)
        if np.ndim(permittivity) or np.ndim(permeability):
            epsilon, mu = _maps(permittivity=permittivity, permeability=permeability)
            return Material(epsilon * mu - 1, _inverse(epsilon if is_hz else mu))
        given = (cast(complex, permittivity), is_hz, cast(complex, permeability))
        material = Material(*_core.Material.light(*given).numbers())
        object.__setattr__(material, "_light", given)
        return material

    @staticmethod
    def sound(index: ArrayLike, density: ArrayLike) -> Material:
        """From the index, which is inversely proportional to the speed, and the density.

        Either may be a map.
        """
        if np.ndim(index) or np.ndim(density):
            indices, densities = _maps(index=index, density=density)
            return Material(indices**2 - 1, _inverse(densities))
        given = cast(complex, index), cast(complex, density)
        material = Material(*_core.Material.sound(*given).numbers())
        object.__setattr__(material, "_density", density)
        return material


class Wall:
    """A part that waves do not enter: the total field is zero inside. n points out of it."""

    def __init__(self, core: _core.Wall) -> None:
        self._core = core

    def __deepcopy__(self, memo: object) -> Wall:
        return self  # it never changes

    @staticmethod
    def soft() -> Wall:
        """u = 0."""
        return Wall(_core.Wall.soft())

    @staticmethod
    def hard() -> Wall:
        """∂u/∂n = 0."""
        return Wall(_core.Wall.hard())

    @staticmethod
    def conductor(polarization: Literal["Ez", "Hz"]) -> Wall:
        """A perfect conductor, which is soft in Ez and hard in Hz."""
        return Wall.impedance(0, polarization)

    @staticmethod
    def impedance(z: complex, polarization: Literal["Ez", "Hz"] = "Ez") -> Wall:
        """a ∂u/∂n = -iκu/z for sound and in Ez, and -iκzu in Hz, relative to the background."""
        return Wall(_core.Wall.impedance(complexes("z", z).item(), _is_hz(polarization)))


class Medium:
    """Parts in order: a later one covers an earlier one. Outside them the contrast is zero."""

    def __init__(self, *, period: float | None = None) -> None:
        self._core, self._callbacks = _core.Medium(), Callbacks()
        self._has_background = False
        if period is not None:
            self.set_period(period)

    def __copy__(self) -> Medium:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._core, other._callbacks = _core.Medium(self._core), Callbacks(self._callbacks)
        return other

    def __deepcopy__(self, memo: object) -> Medium:
        return self.__copy__()  # a part never changes, so copies may share it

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
            self._callbacks.to_core(region), self._to_core("contrast", contrast, interpolation)
        )
        return self

    def add_material(
        self, region: Region, material: Material, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """The same for a part whose coefficient a need not be 1. Its values are absolute."""
        # Water is 830 times as dense as air, but a user who means that will have named the air.
        if abs(material._density or 1) >= 100 and not self._has_background:
            warnings.warn(
                f"the density is {material._density}, and the background's is 1; give both in one "
                "unit, as in Medium.in_background(Material.sound(1, 1000))",
                RuntimeWarning,
                stacklevel=2,
            )
        self._core.add(self._callbacks.to_core(region), self._material(material, interpolation))
        return self

    def add_wall(self, region: Region, wall: Wall) -> Medium:
        """Adds a wall on top, and returns the medium."""
        if not isinstance(wall, Wall):
            raise TypeError(f"wall is {wall!r}; it must be a Wall, such as Wall.soft()")
        self._core.add_wall(self._callbacks.to_core(region), wall._core)
        return self

    def set_period(self, period: float) -> Medium:
        """Makes a grating, by repeating the bounded parts along x, and returns the medium."""
        self._core.set_period(reals("period", period).item())
        return self

    @property
    def period(self) -> float | None:
        """None unless the medium is a grating."""
        return self._core.period() or None

    def _material(self, material: Material, interpolation: Interpolation) -> _core.Material:
        plain = _core.Material(
            self._to_core("contrast", material.contrast, interpolation),
            self._to_core("a", material.a, interpolation),
        )
        return _core.Material.light(*material._light) if material._light else plain

    def _to_core(
        self, name: str, value: Coefficient, interpolation: Interpolation
    ) -> _core.Coefficient:
        if interpolation not in ("pixels", "cubic"):
            raise ValueError(f"interpolation is {interpolation!r}; it must be 'pixels' or 'cubic'")
        if callable(value):
            return _core.Coefficient.function(self._callbacks.on_flat_points(value))
        if np.ndim(value) == 0:
            return _core.Coefficient.constant(complexes(name, value).item())
        return _core.Coefficient.samples(complexes(name, value), interpolation == "cubic")

    @staticmethod
    def in_background(background: Material) -> Medium:
        """A medium without parts. Solvers then take the vacuum's wavenumber."""
        if callable(background.contrast) or callable(background.a):
            raise ValueError("the background varies; it must be constant")
        medium = Medium()
        given = (complexes(name, getattr(background, name)).item() for name in ("contrast", "a"))
        constant = background if background._light else Material(*given)
        medium._core = _core.Medium.in_background(medium._material(constant, "pixels"))
        medium._has_background = True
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
