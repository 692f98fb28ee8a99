"""The options that all solvers take, and the warnings that they give."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import Union

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Reals, checked, pairs, real
from ._data import warn_of
from ._incident import Callbacks, Incident, PlaneWave, listed
from ._medium import Medium
from ._progress import Progress, reporter

Setting = Union[ArrayLike, None]

CAUSES = {
    "none": "if a source is in or near the medium, list it in the solver's `expected`",
    "memory": "a better answer needs a higher max_memory",
    "rounding": "a better answer is beyond double precision",
    "stall": "further refinement or iteration did not lower it",
    "attempts": "it was still falling when the last attempt had been made",
    "cutoff": "a mode is too near its cut-off, or a wave hardly moves along the layers or leads",
    "corners": "a jumps at too many corners; tolerance_at='outputs' reaches further",
}


class ToleranceWarning(RuntimeWarning):
    """A field is less accurate than was asked."""


class GainWarning(RuntimeWarning):
    """A part amplifies waves, which usually means that its values assume exp(+iωt)."""


class EngineWarning(UserWarning):
    """Another engine is forecast to be far faster than the one that a `Solver` takes."""


def as_text(options: dict[str, Setting]) -> tuple[dict[str, str], Reals]:
    """The options as a command line would give them, and apart from those the `points`."""
    chosen = {name: value for name, value in options.items() if value is not None}
    points = pairs("points", chosen.pop("points", ()))
    return {name: str(value) for name, value in chosen.items()}, points


def _advice_on_angles(medium: Medium, incident: list[Incident]) -> list[str]:
    angles = [real("angle_radians", getattr(own, "angle_radians", 1)) for own in incident]
    if in_degrees := [own for own in angles if own != 0 and own % 15 == 0]:
        return [f"angle_radians is {in_degrees[0]:g}; if that is in degrees, use math.radians"]
    waves = [angle for angle, own in zip(angles, incident) if isinstance(own, PlaneWave)]
    if medium.period and any(angle % math.pi == 0 for angle in waves):
        return [
            "a plane wave at 0 or π runs along the grating, and leaves no field. An angle is the "
            "direction of travel, so PlaneWave.from_degrees(-90) comes down from above"
        ]
    return []


def core_options(
    medium: Medium,
    expected: Iterable[Incident],
    progress: Progress,
    options: dict[str, Setting],
) -> tuple[_core.Options, Callbacks]:
    """The extension module's options, and the owner of the callables that they refer to."""
    if gaining := checked("medium", medium, Medium).parts_with_gain():
        warnings.warn(
            f"part {gaining[0]} has Im q < 0, or Re z < 0, which means gain. The time factor "
            "here is exp(-iωt); for data that assume exp(+iωt), negate the imaginary part",
            GainWarning,
            stacklevel=3,
        )
    if "polarization" in options:
        raise ValueError('polarization belongs to the materials, as in Material.light(2.25, "Hz")')
    given, points = as_text(options)
    held = Callbacks(medium._callbacks)
    incident = listed(expected)[0]
    fields = [held.to_core(field) for field in incident]
    warn_of(_advice_on_angles(medium, incident), stacklevel=3)
    return _core.Options(given, fields, points, reporter(progress, held)), held
