"""Formulas, material tables and maps, through the program's own readers."""

from __future__ import annotations

import math
import os
import warnings
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, brief, one_of, points_of, real, reals, shaped

FileName = Union[str, os.PathLike[str]]


class InputWarning(UserWarning):
    """A file or a problem holds something that is probably a mistake."""


def require_readers() -> None:
    if not hasattr(_core, "Problem"):
        raise ImportError(
            "this lipscat was built without the libraries for files and the command; install "
            "the packages pkg-config, libfmt-dev, libcli11-dev, libtomlplusplus-dev, "
            "nlohmann-json3-dev and libmuparser-dev (as Debian calls them), and install lipscat "
            "again"
        )


def path_of(name: str, path: FileName) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"{name} is {brief(path)}; it must be a file's name")
    if "\0" in os.fspath(path):
        raise ValueError(f"{name} is {path!r}; it must hold no null character")
    return Path(path)


def warn_of(messages: list[str], stacklevel: int = 2) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)


def _as_in_a_file(name: str, value: Any) -> Any:
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    return value if isinstance(value, str) else reals(name, value).tolist()


class Formula:
    """A function of x, y, r and theta, written as in a problem file.

    As a medium's contrast it runs without Python, and on all cores. The `wavenumber` is for a
    formula that names that or the wavelength.
    """

    def __init__(
        self, real_part: str, imaginary_part: str = "0", wavenumber: float | None = None
    ) -> None:
        require_readers()
        self._given = real_part, imaginary_part, wavenumber
        texts = [_as_in_a_file("the formula", text) for text in self._given[:2]]
        if wavenumber is None and any("wave" in str(text) for text in texts):
            raise ValueError(
                "the formula names the wavenumber or the wavelength; give a wavenumber"
            )
        self._core = _core.formula(
            texts, 1 if wavenumber is None else real("wavenumber", wavenumber)
        )

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        points = points_of(x, y)
        return shaped(_core.evaluate(self._core, points), points.shape[:-1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, self._given

    def __repr__(self) -> str:
        return "Formula({!r}, {!r}, wavenumber={!r})".format(*self._given)


class MaterialTable:
    """A material's values against the vacuum wavelength: a table, or refractiveindex.info's files.

    The file `holds` an "index" or a "permittivity". `scale` multiplies its wavelengths, so 1000
    takes micrometres to nanometres. `conjugate` is for data that assume exp(+iωt).
    """

    def __init__(
        self, path: FileName, holds: str = "index", scale: float = 1, conjugate: bool = False
    ) -> None:
        require_readers()
        file = path_of("path", path)
        self._holds_index = one_of("holds", holds, ("index", "permittivity")) == 0
        self._given = str(file.absolute()), holds, real("scale", scale), bool(conjugate)
        keys = {"table": str(file), "scale": self._given[2], "conjugate": self._given[3]}
        self._core, doubts = _core.read_table(keys, self._holds_index)
        warn_of(doubts)

    def __reduce__(self) -> tuple[Any, ...]:
        return MaterialTable, self._given

    def __repr__(self) -> str:
        return "MaterialTable({!r}, holds={!r}, scale={!r}, conjugate={!r})".format(*self._given)

    def _at(self, wavelength: ArrayLike) -> Complexes:
        lengths = reals("wavelength", wavelength)
        if not np.all(lengths > 0):
            raise ValueError(f"wavelength is {brief(wavelength)}; it must be positive")
        values = [self._core.at(2 * math.pi / own) for own in lengths.flat]
        return shaped(np.array(values, complex), lengths.shape)

    def index(self, wavelength: ArrayLike) -> Complexes:
        """n + ik. A wavelength that the file does not cover raises ValueError."""
        return self._at(wavelength) if self._holds_index else np.sqrt(self._at(wavelength))

    def permittivity(self, wavelength: ArrayLike) -> Complexes:
        """The square of that."""
        return np.square(self._at(wavelength)) if self._holds_index else self._at(wavelength)


def read_map(path: FileName, **keys: Any) -> Complexes:
    """A map as `Medium.add` takes it, indexed [y, x] with both rising.

    The keys are a problem file's: variable, first_row, transpose, range and conjugate.
    """
    require_readers()
    given = {name: _as_in_a_file(name, value) for name, value in keys.items()}
    (values, rows), doubts = _core.read_map(given | {"file": str(path_of("path", path))})
    warn_of(doubts)
    return shaped(values, (rows, -1))
