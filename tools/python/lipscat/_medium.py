"""Media: parts with their materials, in order."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _core as native
from ._arrays import (
    Complexes,
    brief,
    checked,
    complexes,
    number,
    one_of,
    points_of,
    real,
    shaped,
    unmasked,
)
from ._data import Formula
from ._incident import Callbacks
from ._materials import WAVES, Coefficient, Material, Wall, Wave
from ._regions import Rectangle, Region, frozen_region, region_to_core
from ._traced import holds_traced, is_traced

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Interpolation = Literal["pixels", "cubic"]


@dataclass(frozen=True)
class Part:
    """What one call has added. A filling that is no material or wall is a contrast."""

    region: Region
    filling: Any
    interpolation: Interpolation = "pixels"


def _frozen(name: str, value: Any) -> Any:
    """A coefficient that later changes to the user's array do not reach."""
    if isinstance(value, (Material, Wall)):
        method = "add_wall" if isinstance(value, Wall) else "add_material"
        raise TypeError(f"{name} is a {type(value).__name__}; for that, use {method}")
    if callable(value) or is_traced(value):
        return value
    values = unmasked(name, value)
    return complexes(name, values).copy() if values.ndim else number(name, values)


def _replayed(origin: Callable[[], Medium], parts: list[Part], period: float | None) -> Medium:
    medium = origin()
    for part in parts:
        medium._add(part)
    return medium if period is None else medium.set_period(period)


class Medium:
    """Parts in order: a later one covers an earlier one. Outside them the contrast is zero."""

    def __init__(self, *, period: float | None = None) -> None:
        self._built, self._callbacks = native.Medium(), Callbacks()
        # These two make it again, as after pickling.
        self._origin: Callable[[], Medium] = Medium
        self._parts: list[Part] = []
        self._has_background = self._is_traced = False
        self._wave: Wave | None = None
        self._unit = ""
        if period is not None:
            self.set_period(period)

    @property
    def _core(self) -> native.Medium:
        if self._is_traced:
            raise TypeError(
                "the medium holds values whose derivatives are traced; solve it with "
                "lipscat.jax.solve or lipscat.torch.solve"
            )
        return self._built

    def __copy__(self) -> Medium:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._built, other._callbacks = native.Medium(self._built), Callbacks(self._callbacks)
        other._parts = list(self._parts)
        return other

    def __deepcopy__(self, memo: object) -> Medium:
        return self.__copy__()  # a part never changes, so copies may share it

    def __reduce__(self) -> tuple[Any, ...]:
        return _replayed, (self._origin, self._parts, self.period)

    def __repr__(self) -> str:
        count = max(self._built.part_count(), len(self._parts))
        words = [f"Medium of {count} part{'s' * (count != 1)}"]
        if self.period:
            words.append(f"period {self.period:g}")
        if self._has_background:
            words.append(f"background index {self.background_index():.6g}")
        shown = [f"\n    {brief(own.region)}: {brief(own.filling)}" for own in self._parts[:8]]
        return f"<{', '.join(words)}{''.join(shown)}{' ...' * (len(self._parts) > 8)}>"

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

        The contrast is a number, a `Formula`, a vectorised function of (x, y), or an array indexed
        [y, x] with both rising, which is stretched over the region's bounds. Any thread may call a
        function.
        """
        return self._add(Part(frozen_region(region), _frozen("contrast", contrast), interpolation))

    def add_material(
        self, region: Region, material: Material, interpolation: Interpolation = "pixels"
    ) -> Medium:
        """The same for a part whose coefficient a need not be 1. Its values are absolute."""
        checked("material", material, Material)
        # Water is 830 times as dense as air, but a user who means that will have named the air.
        if abs(material._density or 1) >= 100 and not self._has_background:
            warnings.warn(
                f"the density is {material._density}, and the background's is 1; give both in one "
                "unit, as in Medium.in_background(Material.sound(1, 1000))",
                RuntimeWarning,
                stacklevel=2,
            )
        own = Material(_frozen("contrast", material.contrast), _frozen("a", material.a))
        own._noting(_wave=material._wave, _light=material._light)
        return self._add(Part(frozen_region(region), own, interpolation))

    def add_wall(self, region: Region, wall: Wall) -> Medium:
        """Adds a wall on top, and returns the medium."""
        if not isinstance(wall, Wall):
            raise TypeError(f"wall is {wall!r}; it must be a Wall, such as Wall.soft()")
        return self._add(Part(frozen_region(region), wall))

    def _add(self, part: Part) -> Medium:
        filling = part.filling
        if part.interpolation not in ("pixels", "cubic"):
            raise ValueError(
                f"interpolation is {part.interpolation!r}; it must be 'pixels' or 'cubic'"
            )
        if self._is_traced or holds_traced(part):
            self._is_traced = True
        elif isinstance(filling, Wall):
            self._built.add_wall(region_to_core(part.region), filling._core)
        elif isinstance(filling, Material):
            self._built.add(
                region_to_core(part.region), self._material(filling, part.interpolation)
            )
        else:
            contrast = self._coefficient(filling, part.interpolation)
            self._built.add_contrast(region_to_core(part.region), contrast)
        self._parts.append(part)
        self._note_wave(filling)
        return self

    def _note_wave(self, filling: object) -> None:
        if isinstance(filling, Material):
            self._wave = filling._wave or self._wave
        elif isinstance(filling, Wall) and "Hz" in filling._values:
            self._wave = "Hz"

    def _wave_for_vector(self, named: Wave | None = None) -> Wave:
        """Which wave the field in the plane belongs to. Plain contrasts are those of Ez."""
        if named is not None:
            one_of("wave", named, WAVES if self._wave is None else (self._wave,))
        walls = [own.filling for own in self._parts if isinstance(own.filling, Wall)]
        if not (named or self._wave) and any(wall._values != (0, "Ez") for wall in walls):
            raise ValueError(
                "the medium's walls may be meant for sound or for light; say which, as in "
                "Medium.in_background(Material.sound(1, 1)) or Material.light(1, 'Ez')"
            )
        return named or self._wave or "Ez"

    def set_period(self, period: float) -> Medium:
        """Makes a grating, by repeating the bounded parts along x, and returns the medium."""
        self._built.set_period(real("period", period))
        return self

    @property
    def period(self) -> float | None:
        """None unless the medium is a grating."""
        return self._built.period() or None

    def _material(self, material: Material, interpolation: Interpolation) -> native.Material:
        if material._light:
            return native.Material.light(*material._light)
        return native.Material(
            self._coefficient(material.contrast, interpolation),
            self._coefficient(material.a, interpolation),
        )

    def _coefficient(self, value: Any, interpolation: Interpolation) -> native.Coefficient:
        if isinstance(value, Formula):
            return value._core
        if callable(value):
            return native.Coefficient.function(self._callbacks.on_flat_points(value))
        if isinstance(value, complex):
            return native.Coefficient.constant(value)
        return native.Coefficient.samples(value, interpolation == "cubic")

    @staticmethod
    def in_background(background: Material) -> Medium:
        """A medium without parts. Solvers then take the vacuum's wavenumber."""
        checked("background", background, Material)
        contrast, a = background.contrast, background.a
        if callable(contrast) or callable(a) or holds_traced(background):
            raise ValueError("the background varies; it must be constant")
        constant = Material(number("contrast", contrast), number("a", a))
        constant._noting(_wave=background._wave, _light=background._light)
        medium = Medium()
        medium._built = native.Medium.in_background(medium._material(constant, "pixels"))
        medium._origin = functools.partial(Medium.in_background, constant)
        medium._has_background = True
        medium._note_wave(constant)
        return medium

    def background_index(self) -> complex:
        """Takes the vacuum's wavenumber to the background's."""
        return self._built.background_index()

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

    def plot(
        self,
        ax: Axes | None = None,
        show: str = "contrast",
        *,
        wavenumber: float | None = None,
        area: Rectangle | None = None,
        **style: Any,
    ) -> Axes:
        """Draws the "contrast" or the "contrast-imaginary" with matplotlib, and returns the axes.

        Walls are grey. With a wavenumber, "modes" draws the profiles of the guided modes.
        `style` goes to matplotlib.
        """
        from ._plots import plot_medium

        return plot_medium(self, ax, show, wavenumber, area, style)
