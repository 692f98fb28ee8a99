"""Resonances: the complex wavenumbers at which a medium has a field without any source."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Union

from numpy.typing import ArrayLike

from . import _core
from ._core import Summary
from ._inputs import Callbacks, Complexes, points_of, reals, shaped
from ._medium import Medium
from ._solver import _CAUSES, Progress, Setting, ToleranceWarning, _options

AnyMedium = Union[Medium, Callable[[complex], Medium]]


@dataclass(frozen=True)
class Poles:
    """The permittivity infinity + Σ plasma² / (resonance² - κ² - i damping κ).

    Each term is (plasma, resonance, damping), as vacuum wavenumbers. A resonance of 0 is Drude's.
    """

    infinity: float
    terms: Sequence[tuple[float, float, float]]

    def permittivity(self, wavenumber: complex) -> complex:
        """Its value at a vacuum wavenumber, which may be complex."""
        terms = reals("terms", self.terms)
        if terms.size > 0 and terms.shape[1:] != (3,):
            raise ValueError(f"terms is {self.terms}; each must be (plasma, resonance, damping)")
        return _core.permittivity(self.infinity, terms, wavenumber)


class Resonance(NamedTuple):
    """The quality is Re κ / (-2 Im κ), and the error is relative to |κ|."""

    wavenumber: complex
    quality: float
    multiplicity: int
    error_estimate: float

    @property
    def wavelength(self) -> float:
        """In the vacuum."""
        return 2 * math.pi / self.wavenumber.real


class ModeField(NamedTuple):
    """The values have a first axis for the modes. Each is of the order of 1 in the parts."""

    values: Complexes
    error_estimate: float


class SearchForecast(NamedTuple):
    """The modes of any quality in a band, and the seconds on one core. Both are rough."""

    engine: str
    modes: float
    seconds: float


class Resonances:
    """A sequence of `Resonance`, by rising real part."""

    def __init__(self, core: _core.Resonances, callbacks: Callbacks, tolerance: float) -> None:
        self._core, self._callbacks, self._tolerance = core, callbacks, tolerance
        self._all = [
            Resonance(own.wavenumber, own.quality, own.multiplicity, own.error_estimate)
            for own in core.found()
        ]

    def __len__(self) -> int:
        return len(self._all)

    def __getitem__(self, index: int) -> Resonance:
        try:
            return self._all[index]
        except IndexError:
            raise IndexError(f"the index is {index}; there are {len(self)} resonances") from None

    def __iter__(self) -> Iterator[Resonance]:
        return iter(self._all)

    def __repr__(self) -> str:
        return "Resonances([" + "".join(f"\n    {own}," for own in self) + "\n])"

    @property
    def doubts(self) -> list[tuple[float, float]]:
        """The ranges of wavenumbers in which the search could not make sure of its count."""
        return [(band.start, band.end) for band in self._core.doubts()]

    @property
    def summary(self) -> Summary:
        """The tolerance is met if there are no doubts, and each resonance is within it."""
        return self._core.summary()

    def field(self, index: int, x: ArrayLike, y: ArrayLike, tolerance: float = 0) -> ModeField:
        """The modes of one resonance, to the search's tolerance or to a looser one.

        Each call takes about four solves. Gives a `ToleranceWarning` if it misses.
        """
        points, modes = points_of(x, y), self[index].multiplicity
        found = self._core.field(index % len(self), points, tolerance)
        if not found.error_estimate <= max(tolerance, self._tolerance):
            warnings.warn(
                f"the modes' error is about {found.error_estimate:.1e}, above the tolerance",
                ToleranceWarning,
                stacklevel=2,
            )
        return ModeField(shaped(found.values(), (modes, *points.shape[:-1])), found.error_estimate)


def _band(wavenumbers: ArrayLike, least_quality: float, bloch: float | None) -> _core.Band:
    ends = reals("wavenumbers", wavenumbers)
    if ends.shape != (2,):
        raise ValueError(f"wavenumbers is {wavenumbers!r}; it must be (from, to)")
    along = None if bloch is None else reals("bloch", bloch).item()
    return _core.Band(ends[0], ends[1], reals("least_quality", least_quality).item(), along)


class _Media:
    """Gives the extension module a medium at each wavenumber, and keeps what those refer to."""

    def __init__(self, medium: AnyMedium) -> None:
        self._medium = medium if callable(medium) else copy.copy(medium)
        self._made: list[Callbacks] = []

    def at(self, wavenumber: complex) -> Medium:
        made = self._medium(wavenumber) if callable(self._medium) else self._medium
        if not isinstance(made, Medium):
            raise TypeError(f"the medium is {made!r}; it must be a Medium")
        return made

    def __call__(self, wavenumber: complex) -> _core.Medium:
        made = self.at(wavenumber)
        if made is not self._medium:
            self._made.append(made._callbacks)
        return made._core


def resonances(
    medium: AnyMedium,
    wavenumbers: ArrayLike,
    least_quality: float = 10,
    *,
    bloch: float | None = None,
    progress: Progress | None = None,
    **options: Setting,
) -> Resonances:
    """Finds every resonance whose real part lies between two vacuum wavenumbers.

    If the materials depend on the wavenumber, pass a function that makes the medium for a complex
    one; see `Poles`. With a period, `bloch` is the wavenumber along x. The options are those of
    `Solver`, and the tolerance is relative to |κ|. Gives a `ToleranceWarning` if that is missed, or
    if the count is not sure.
    """
    band, media = _band(wavenumbers, least_quality, bloch), _Media(medium)
    settings, held = _options(media.at(band.end), (), progress, options)
    found = Resonances(_core.resonances(held.lend(media), band, settings), held, settings.tolerance)
    if not found.summary.tolerance_met:
        fault = f"the error is about {found.summary.error_estimate:.1e}, above the tolerance"
        warnings.warn(
            f"resonances may be missing within {found.doubts}"
            if found.doubts
            else f"{fault}; {_CAUSES[found.summary.limit]}",
            ToleranceWarning,
            stacklevel=2,
        )
    return found


def forecast_search(
    medium: AnyMedium,
    wavenumbers: ArrayLike,
    least_quality: float = 10,
    *,
    bloch: float | None = None,
    **options: Setting,
) -> SearchForecast:
    """What `resonances` is expected to take."""
    band, media = _band(wavenumbers, least_quality, bloch), _Media(medium)
    settings, held = _options(media.at(band.end), (), None, options)
    found = _core.forecast_search(held.lend(media), band, settings)
    return SearchForecast(found.engine, found.modes, found.seconds)
