"""Resonances: the complex wavenumbers at which a medium has a field without any source."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, brief, number, points_of, real, reals, shaped, whole
from ._core import Summary
from ._data import FileName
from ._incident import Callbacks
from ._medium import Medium
from ._options import CAUSES, Setting, ToleranceWarning, core_options
from ._progress import Progress, progress_line
from ._regions import Rectangle
from ._results import Results, Scene, Unpicklable, request

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
        return _core.permittivity(
            real("infinity", self.infinity), terms, number("wavenumber", wavenumber)
        )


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


class Resonances(Unpicklable):
    """A sequence of `Resonance`, by rising real part."""

    def __init__(self, core: _core.Resonances, band: _core.Band, scene: Scene) -> None:
        self._core, self._band, self._scene = core, band, scene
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
        points, modes = points_of(x, y), self[whole("index", index)].multiplicity
        with progress_line:
            found = self._core.field(index % len(self), points, real("tolerance", tolerance))
        if not found.error_estimate <= max(tolerance, self._scene.settings.tolerance):
            warnings.warn(
                f"the modes' error is about {found.error_estimate:.1e}, above the tolerance",
                ToleranceWarning,
                stacklevel=2,
            )
        return ModeField(shaped(found.values(), (modes, *points.shape[:-1])), found.error_estimate)

    def results(self, **outputs: Any) -> Results:
        """The arrays that the program would write, with the modes at `points` or on a `grid`."""
        with progress_line:
            core = request(self._scene.problem(), outputs).modes(self._core, self._band)
        return Results(core, self._scene.medium._unit, self._scene.held, ("resonance",))

    def save(self, path: FileName, **outputs: Any) -> None:
        """Writes those results as .npz, .h5, .csv or .json."""
        self.results(**outputs).save(path)

    def plot(
        self,
        ax: Axes | None = None,
        show: str | None = None,
        *,
        index: int | None = None,
        mode: int = 0,
        area: Rectangle | None = None,
        log: bool = False,
        **style: Any,
    ) -> Axes:
        """Draws each one's quality against its wavenumber, or a mode of the one at `index`.

        A mode can show "real", "magnitude", "intensity" or "phase".
        """
        from ._plots import plot_mode, plot_poles

        if index is None and show in (None, "poles"):
            return plot_poles(self, ax, style)
        return plot_mode(self, ax, show or "real", index or 0, mode, area, log, style)


def band_of(wavenumbers: ArrayLike, least_quality: float, bloch: float | None) -> _core.Band:
    ends = reals("wavenumbers", wavenumbers)
    if ends.shape != (2,):
        raise ValueError(f"wavenumbers is {wavenumbers!r}; it must be (from, to)")
    along = None if bloch is None else real("bloch", bloch)
    return _core.Band(ends[0], ends[1], real("least_quality", least_quality), along)


class Media:
    """Gives the extension module a medium at each wavenumber, and keeps what those refer to."""

    def __init__(self, medium: AnyMedium) -> None:
        self._medium = medium if callable(medium) else copy.copy(medium)
        self._made: list[Callbacks] = []

    def at(self, wavenumber: complex) -> Medium:
        made = self._medium(wavenumber) if callable(self._medium) else self._medium
        if not isinstance(made, Medium):
            raise TypeError(f"the medium is {brief(made)}; it must be a Medium")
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
    progress: Progress = None,
    **options: Setting,
) -> Resonances:
    """Finds every resonance whose real part lies between two vacuum wavenumbers.

    If the materials depend on the wavenumber, pass a function that makes the medium for a complex
    one; see `Poles`. With a period, `bloch` is the wavenumber along x. The options are those of
    `Solver`, and the tolerance is relative to |κ|. Gives a `ToleranceWarning` if that is missed, or
    if the count is not sure.
    """
    band, media = band_of(wavenumbers, least_quality, bloch), Media(medium)
    last = media.at(band.end)
    settings, held = core_options(last, (), progress, options)
    return search(held.lend(media), band, Scene(last, band.end, settings, held))


def search(media: object, band: _core.Band, scene: Scene) -> Resonances:
    with progress_line:
        found = Resonances(_core.resonances(media, band, scene.settings), band, scene)
    if not found.summary.tolerance_met:
        fault = f"the error is about {found.summary.error_estimate:.1e}, above the tolerance"
        warnings.warn(
            f"resonances may be missing within {found.doubts}"
            if found.doubts
            else f"{fault}; {CAUSES[found.summary.limit]}",
            ToleranceWarning,
            stacklevel=3,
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
    band, media = band_of(wavenumbers, least_quality, bloch), Media(medium)
    settings, held = core_options(media.at(band.end), (), None, options)
    found = _core.forecast_search(held.lend(media), band, settings)
    return SearchForecast(found.engine, found.modes, found.seconds)
