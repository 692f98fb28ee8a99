"""Problem files, read and solved as the program does."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _incident
from ._arrays import Reals, number, real
from ._data import FileName, path_of, require_readers, warn_of
from ._field import Field, warn_if_missed
from ._incident import Callbacks, Incident
from ._materials import WAVES
from ._medium import Medium
from ._options import as_text
from ._progress import Progress, progress_line, reporter
from ._resonances import Resonances, band_of, search
from ._results import Scene, Spectrum, request
from ._sweep import run_sweep, steps_of, take_outputs


def _field_from(kind: str, *members: Any) -> Incident:
    if kind == "PhasedArray":
        members = [_field_from(*element) for element in members[0]], members[1]
    field: Incident = getattr(_incident, kind)(*members)
    return field


def _one_given(**measures: Any) -> tuple[str, Any] | None:
    given = [item for item in measures.items() if item[1] is not None]
    if len(given) > 1:
        raise ValueError(f"{given[0][0]} and {given[1][0]} are both given; give one of them")
    return given[0] if given else None


class Problem:
    """A problem file. `load` makes it.

    Its calls take options, which replace the file's: those of `Solver`, `polarization`, and the
    outputs of `Field.results`.
    """

    def __init__(
        self, path: Path, text: bytes, options: dict[str, Any], checksum: int | None = None
    ) -> None:
        self._path, self._text, self._options = path.absolute(), text, options
        self._core = _core.Problem.parse(text, path)
        if checksum not in (None, self._core.checksum):
            raise ValueError(f"{path}: the files that it names have changed since it was loaded")
        self._core = self._with(options)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self._path, self._text, self._options, self._core.checksum)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._options.items())
        return f"lipscat.load({str(self._path)!r}{options})"

    def _with(self, options: dict[str, Any]) -> _core.Problem:
        for name in options.keys() & {"wavenumber", "wavelength", "frequency"}:
            raise ValueError(f"{name} is no option; pass it to solve, as in solve({name}=...)")
        rest = dict(options)
        problem = request(_core.Problem(self._core), take_outputs(rest))
        for name, text in as_text(rest)[0].items():
            problem.set(name, text)
        return problem

    @property
    def wavenumber(self) -> float | None:
        """In the vacuum, however the file gives it."""
        return self._core.wavenumber

    @property
    def wavenumbers(self) -> Reals:
        """Those of the file's sweep."""
        return np.array(self._core.wavenumbers)

    @property
    def unit(self) -> str:
        """That of length, or nothing."""
        return self._core.unit()

    @property
    def incident(self) -> list[Incident]:
        """There are none yet if the file asks for all modes."""
        return [_field_from(*field) for field in self._core.incident()]

    @property
    def points(self) -> Reals:
        """Those of the file's outputs, as an array of the shape (count, 2)."""
        return np.reshape(self._core.outputs.points, (-1, 2))

    def _wavenumber(self, **measures: Any) -> float:
        if given := _one_given(**measures):
            return self._core.to_wavenumber(real(*given), given[0])
        if self.wavenumber is None:
            raise ValueError(
                f"{self._path.name} has no wavenumber; give one, or call sweep() or resonances()"
            )
        return self.wavenumber

    def _medium(self, problem: _core.Problem, wavenumber: complex) -> Medium:
        medium = Medium()
        medium._built, medium._origin = (
            problem.medium(wavenumber),
            functools.partial(self.medium, wavenumber),
        )
        medium._wave, medium._unit = WAVES[problem.wave()], self.unit
        medium._has_background = problem.has_background()
        return medium

    def medium(self, wavenumber: complex | None = None) -> Medium:
        """The medium at a vacuum wavenumber, or else at the file's own or its first."""
        if wavenumber is None:
            band = self._core.band
            wavenumber = self.wavenumber or next(
                iter(self._core.wavenumbers), band.start if band else None
            )
        return self._medium(
            self._core,
            self._wavenumber() if wavenumber is None else number("wavenumber", wavenumber),
        )

    def solve(
        self,
        wavenumber: float | None = None,
        *,
        wavelength: float | None = None,
        frequency: float | None = None,
        progress: Progress = None,
        **options: Any,
    ) -> Field:
        """The fields, as a sequence even of one. Their `results()` are the file's outputs."""
        own = self._wavenumber(wavenumber=wavenumber, wavelength=wavelength, frequency=frequency)
        problem, held = self._with(options), Callbacks()
        problem.complete(reporter(progress, held))
        warn_of(problem.advice(own))
        medium = self._medium(problem, own)
        problem.expect_modes(medium._core, own)
        with progress_line:
            core = problem.solve(medium._core, own)
        fields = [_field_from(*field) for field in problem.incident()]
        scene = Scene(medium, own, problem.options, held, problem)
        return warn_if_missed(Field(core, fields, (len(fields),), scene))

    def sweep(
        self,
        wavenumbers: ArrayLike | None = None,
        *,
        wavelengths: ArrayLike | None = None,
        frequencies: ArrayLike | None = None,
        interpolate: bool | None = None,
        folder: FileName | None = None,
        restart: bool = False,
        progress: Progress = None,
        **options: Any,
    ) -> Spectrum:
        """Solves at the steps that are given, or else at the file's.

        A `folder` keeps each result as it ends, as for the program, so that a later call goes on
        from there. `restart` removes those results first.
        """
        problem, held = self._with(options), Callbacks()
        measure = problem.measure()
        if given := _one_given(
            wavenumbers=wavenumbers, wavelengths=wavelengths, frequencies=frequencies
        ):
            measure = given[0].replace("ies", "y").removesuffix("s")
            problem.wavenumbers = [problem.to_wavenumber(own, given[0]) for own in steps_of(*given)]
        if not problem.wavenumbers:
            raise ValueError(
                f"{self._path.name} has no [sweep] table; give wavenumbers, wavelengths or "
                "frequencies"
            )
        if interpolate is not None:
            problem.interpolates = bool(interpolate)
        return Spectrum(
            run_sweep(problem, progress, held, folder, restart), self.unit, held, measure
        )

    def resonances(
        self,
        wavenumbers: ArrayLike | None = None,
        least_quality: float | None = None,
        *,
        wavelengths: ArrayLike | None = None,
        frequencies: ArrayLike | None = None,
        bloch: float | None = None,
        progress: Progress = None,
        **options: Any,
    ) -> Resonances:
        """Searches the file's band, or between two wavenumbers, wavelengths or frequencies."""
        problem, held = self._with(options), Callbacks()
        given = _one_given(
            wavenumbers=wavenumbers, wavelengths=wavelengths, frequencies=frequencies
        )
        if given and wavenumbers is None:
            wavenumbers = sorted(problem.to_wavenumber(own, given[0]) for own in steps_of(*given))
        if (filed := problem.band) is not None:
            wavenumbers = (filed.start, filed.end) if wavenumbers is None else wavenumbers
            least_quality = filed.least_quality if least_quality is None else least_quality
            bloch = filed.bloch if bloch is None else bloch
        if wavenumbers is None:
            raise ValueError(
                f"{self._path.name} has no [resonances] table; give wavenumbers=(from, to)"
            )
        band = band_of(wavenumbers, 10 if least_quality is None else least_quality, bloch)
        request(problem, {"angles_radians": ()}).complete(reporter(progress, held))
        problem.expect([])
        problem.medium(
            complex(band.end, band.end / 10)
        )  # refuses a table before its range is looked at
        warn_of(problem.advice(band.end))
        scene = Scene(self._medium(problem, band.end), band.end, problem.options, held, problem)
        return search(problem.medium, band, scene)


def load(path: FileName, **options: Any) -> Problem:
    """Reads a problem file, and the files that it names. The options replace the file's."""
    require_readers()
    file = path_of("path", path)
    return Problem(file, _core.Problem.read(file), options)
