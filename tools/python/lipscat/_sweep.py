"""Solving at many wavenumbers, as the program's sweep does."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Reals, brief, reals
from ._data import FileName, path_of, warn_of
from ._incident import Callbacks, Incident, listed
from ._medium import Medium
from ._options import core_options
from ._progress import Progress, progress_line, reporter
from ._resonances import Media
from ._results import OUTPUTS, Spectrum, made_problem, request


def steps_of(name: str, values: ArrayLike) -> Reals:
    steps = np.atleast_1d(reals(name, values))
    if steps.ndim != 1 or steps.size == 0 or not np.all((steps > 0) & (steps < np.inf)):
        raise ValueError(f"{name} is {brief(values)}; it must be a list of positive numbers")
    return steps


def take_outputs(options: dict[str, Any]) -> dict[str, Any]:
    """Removes the outputs from among the solver's options."""
    return {name: options.pop(name) for name in OUTPUTS if name in options}


def run_sweep(
    problem: _core.Problem,
    progress: Progress,
    held: Callbacks,
    folder: FileName | None = None,
    restart: bool = False,
) -> _core.Stored:
    problem.complete(reporter(progress, held))
    with progress_line, tempfile.TemporaryDirectory() as scratch:
        stored, notes = problem.sweep(path_of("folder", folder or scratch), bool(restart))
    warn_of(notes, stacklevel=3)
    return stored


def sweep(
    medium: Medium | Callable[[float], Medium],
    wavenumbers: ArrayLike,
    incident: Incident | Iterable[Incident],
    *,
    interpolate: bool = False,
    progress: Progress = None,
    **options: Any,
) -> Spectrum:
    """Solves at each vacuum wavenumber. If the materials depend on that, pass a function of it.

    With `interpolate`, it solves only the steps that a rational fit needs for the tolerance. The
    options are those of `Solver`, and the outputs of `Field.results` other than a grid. Gives a
    `ToleranceWarning` if a step misses the tolerance.
    """
    steps, fields, outputs = (
        steps_of("wavenumbers", wavenumbers),
        listed(incident)[0],
        take_outputs(options),
    )
    if not fields or "grid" in outputs:
        raise ValueError("a sweep needs an incident field, and takes points and no grid")
    media = Media((lambda wavenumber: medium(wavenumber.real)) if callable(medium) else medium)
    first = media.at(steps[0])
    if outputs.get("vector"):
        first._wave_for_vector()
    settings, held = core_options(first, fields, False, options)
    problem = request(made_problem(first, held.lend(media), settings), outputs)
    problem.wavenumbers, problem.interpolates = steps.tolist(), bool(interpolate)
    return Spectrum(run_sweep(problem, progress, held), first._unit, held, "wavenumber")
