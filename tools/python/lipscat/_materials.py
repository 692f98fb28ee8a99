"""Materials and walls, and the physical units in which they are often given."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Reals, brief, complexes, number, real, reals, unmasked
from ._incident import Function
from ._traced import holds_traced

Coefficient = Union[ArrayLike, Function]
Polarization = Literal["Ez", "Hz"]
Wave = Literal["Ez", "Hz", "sound"]
WAVES: tuple[Wave, ...] = ("Ez", "Hz", "sound")
SPEED_OF_LIGHT = 299_792_458.0


def _is_hz(polarization: str) -> bool:
    if not isinstance(polarization, str) or polarization not in ("Ez", "Hz"):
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


def _inverse(values: Any) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / values


def _light_contrast(permittivity: Any, permeability: Any) -> Any:
    return permittivity * permeability - 1


def _sound_contrast(index: Any, density: Any) -> Any:
    return index**2 - 1


def _applied(rule: Callable[..., Any], given: tuple[Any, ...], x: Reals, y: Reals) -> Any:
    return rule(*(complexes("a value", own(x, y) if callable(own) else own) for own in given))


def _varying(rule: Callable[..., Any], inverted: str, **given: Any) -> Material | None:
    """The material whose contrast follows a rule, and whose a is one over a property.

    There is none if both properties are plain numbers.
    """
    values = tuple(given.values())
    if holds_traced(*values):
        return Material(rule(*values), 1 / given[inverted])
    if any(map(callable, values)):
        if any(np.ndim(own) for own in values if not callable(own)):
            raise ValueError(
                f"of {' and '.join(given)}, one is a map and one a function; they must be alike"
            )
        own = given[inverted]
        return Material(
            functools.partial(_applied, rule, values),
            functools.partial(_applied, _inverse, (own,))
            if callable(own)
            else _inverse(complexes(inverted, own)).item(),
        )
    if not any(unmasked(*own).ndim for own in given.items()):
        return None
    maps = dict(zip(given, _maps(**given)))
    a = _inverse(maps[inverted])
    # A number if the map is uniform, so that every engine can take it.
    return Material(
        rule(*maps.values()), complex(a.flat[0]) if a.size and np.all(a == a.flat[0]) else a
    )


@dataclass(frozen=True)
class Material:
    """The coefficients of ∇·(a∇u) + κ²bu = 0, as the contrast q = b/a - 1 and a."""

    contrast: Coefficient
    a: Coefficient = 1

    # What `light` or `sound` was given. These are no fields, so a changed copy does not keep them.
    _wave: ClassVar[Wave | None] = None
    _light: ClassVar[tuple[complex, bool, complex] | None] = None
    _density: ClassVar[complex | None] = None

    def _noting(self, **notes: object) -> Material:
        vars(self).update(notes)
        return self

    @staticmethod
    def light(
        permittivity: Coefficient, polarization: Polarization, permeability: Coefficient = 1
    ) -> Material:
        """From the relative ε and μ, which may be maps or functions of (x, y).

        The polarization names the field along z.
        """
        is_hz = _is_hz(polarization)
        given: dict[str, Any] = {"permittivity": permittivity, "permeability": permeability}
        if varying := _varying(
            _light_contrast, "permittivity" if is_hz else "permeability", **given
        ):
            return varying._noting(_wave=polarization)
        epsilon, mu = (number(*own) for own in given.items())
        material = Material(*_core.Material.light(epsilon, is_hz, mu).numbers())
        return material._noting(_wave=polarization, _light=(epsilon, is_hz, mu))

    @staticmethod
    def sound(index: Coefficient, density: Coefficient) -> Material:
        """From the index, which is inversely proportional to the speed, and the density.

        Either may be a map or a function. `Frequency.index` gives the index of a speed.
        """
        given: dict[str, Any] = {"index": index, "density": density}
        if varying := _varying(_sound_contrast, "density", **given):
            return varying._noting(_wave="sound")
        material = Material(
            *_core.Material.sound(*(number(*own) for own in given.items())).numbers()
        )
        return material._noting(_wave="sound", _density=density)


class Wall:
    """A part that waves do not enter: the total field is zero inside. n points out of it."""

    def __init__(self, kind: str, *values: Any) -> None:
        """Use `soft`, `hard`, `conductor` or `impedance`."""
        if kind not in ("soft", "hard", "impedance"):
            raise TypeError(
                f"the wall is {brief(kind)}; make one by Wall.soft(), hard, conductor or impedance"
            )
        self._kind, self._values = kind, values
        given = (values[0], _is_hz(values[1])) if values else ()
        self._core: _core.Wall = getattr(_core.Wall, kind)(*given)

    def __reduce__(self) -> tuple[Any, ...]:
        return Wall, (self._kind, *self._values)

    def __repr__(self) -> str:
        return f"Wall.{self._kind}({', '.join(map(repr, self._values))})"

    @staticmethod
    def soft() -> Wall:
        """u = 0."""
        return Wall("soft")

    @staticmethod
    def hard() -> Wall:
        """∂u/∂n = 0."""
        return Wall("hard")

    @staticmethod
    def conductor(polarization: Polarization) -> Wall:
        """A perfect conductor, which is soft in Ez and hard in Hz."""
        return Wall.impedance(0, polarization)

    @staticmethod
    def impedance(z: complex, polarization: Polarization = "Ez") -> Wall:
        """a ∂u/∂n = -iκu/z for sound and in Ez, and -iκzu in Hz, relative to the background."""
        return Wall("impedance", number("z", z), polarization)


@dataclass(frozen=True)
class Frequency:
    """Takes hertz, siemens and metres a second to what the solvers take.

    `unit` is that of length, in metres: 1e-3 if the medium is drawn in millimetres.
    """

    hertz: float
    unit: float = 1

    def _core(self) -> _core.Frequency:
        if isinstance(self.unit, str):
            raise TypeError(f'unit is {self.unit!r}; it must be in metres, such as 1e-3 for "mm"')
        return _core.Frequency(real("hertz", self.hertz), real("unit", self.unit))

    def wavenumber(self, speed: float = SPEED_OF_LIGHT) -> float:
        """2πf over a speed in m/s. For sound, give the speed that has the index 1."""
        return self._core().wavenumber(real("speed", speed))

    def permittivity(self, relative: ArrayLike, conductivity: ArrayLike) -> Complexes:
        """ε + iσ/(ωε₀), for a conductivity in S/m. Either may be a map."""
        given = unmasked("relative", relative), reals("conductivity", conductivity)
        return _each(self._core().permittivity, *given)

    @staticmethod
    def index(speed: ArrayLike, attenuation: ArrayLike, reference: float) -> Complexes:
        """That of a fluid, from its speed in m/s and its attenuation in dB/(cm MHz).

        Either may be a map. The `reference` is the speed that has the index 1.
        """
        given = reals("speed", speed), reals("attenuation", attenuation)
        return _each(_core.Frequency.index, *given, real("reference", reference))


def _each(function: Callable[..., complex], *values: Any) -> Complexes:
    found: Complexes = np.vectorize(function, otypes=[complex])(*values)[()]
    return found
