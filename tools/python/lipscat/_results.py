"""Results as named arrays, which can be saved and pickled."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Complexes, Reals, brief, pairs, reals
from ._data import FileName, path_of, require_readers
from ._incident import Callbacks
from ._materials import WAVES, Material
from ._medium import Medium
from ._options import ToleranceWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Unpicklable:
    """What lives in the solver's memory. A copy may share that, since it never changes."""

    def __copy__(self) -> Any:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __deepcopy__(self, memo: object) -> Any:
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            f"a {type(self).__name__} cannot be pickled; send the medium to the other process, "
            "and return arrays or results() from it"
        )


class Scene:
    """What was solved, as far as pictures and files need it."""

    def __init__(
        self,
        medium: Medium,
        wavenumber: float,
        settings: _core.Options,
        held: Callbacks,
        file: _core.Problem | None = None,
    ) -> None:
        self.medium, self.wavenumber = copy.copy(medium), wavenumber
        self.settings, self.held, self.file = settings, held, file

    def with_map(self, contrast: Complexes) -> Scene:
        other = Scene(self.medium, self.wavenumber, self.settings, self.held, self.file)
        other.medium._built = self.medium._core.with_map(contrast)
        return other

    def problem(self) -> _core.Problem:
        """A copy of the file's problem, or else one that stands for the medium."""
        if self.file is not None:
            return _core.Problem(self.file)
        core = self.medium._core
        return made_problem(self.medium, lambda _: core, self.settings)


def made_problem(like: Medium, media: object, settings: _core.Options) -> _core.Problem:
    require_readers()
    has_a = any(isinstance(part.filling, Material) for part in like._parts)
    wave = WAVES.index(like._wave or "Ez") if like._wave or has_a else None
    return _core.Problem.made(
        media, wave, like._has_background, like._core.has_exterior(), settings
    )


def lines_between(start: ArrayLike, end: ArrayLike) -> Reals:
    ends = np.broadcast_arrays(pairs("start", start), pairs("end", end))
    return np.ascontiguousarray(np.stack(ends, axis=-2))


def _grid_axis(name: str, values: ArrayLike) -> Reals:
    axis = reals(name, values)
    steps = np.diff(axis) if axis.ndim == 1 else np.empty(0)
    if steps.size == 0 or not np.all(steps > 0) or not np.allclose(steps, steps[0], atol=0):
        raise ValueError(f"{name} is {brief(values)}; it must be two or more evenly rising numbers")
    return axis


def _two(name: str, value: Any, form: str) -> Any:
    if not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError(f"{name} is {brief(value)}; it must be {form}")
    return value


SWITCHES = ("gradient", "vector", "backscatter")
OUTPUTS = ("points", "grid", "angles_radians", "flux", *SWITCHES)


def request(problem: _core.Problem, outputs: Mapping[str, Any]) -> _core.Problem:
    """Sets those of the problem's outputs that are named."""
    own = _core.Outputs(problem.outputs)
    for name, value in outputs.items():
        if name == "points":
            own.points = pairs(name, value)
        elif name == "grid":
            own.set_grid(
                *map(_grid_axis, ("the grid's x", "the grid's y"), _two(name, value, "(x, y)"))
            )
        elif name == "angles_radians":
            own.angles_degrees = np.degrees(reals(name, value)).ravel().tolist()
        elif name == "flux":
            own.set_flux(lines_between(*_two(name, value, "(start, end)")))
        elif name in SWITCHES:
            if isinstance(value, str):
                raise TypeError(f"{name} is {value!r}; it must be True or False")
            setattr(own, name, bool(value))
        else:
            raise TypeError(f"the output is {name!r}; it must be one of {OUTPUTS}")
    problem.outputs = own
    return problem


# The axes of each array, after that of the fields where it has one. A sweep's come before both.
_PER_FIELD = {
    **dict.fromkeys(("total", "scattered"), ("point",)),
    **dict.fromkeys(("gradient", "vector"), ("point", "component")),
    **dict.fromkeys(("grid_total", "grid_scattered"), ("grid_y", "grid_x")),
    **dict.fromkeys(("guided_amplitude", "guided_power", "scattering_matrix"), ("mode",)),
    **dict.fromkeys(
        ("order_angle", "order_amplitude", "order_efficiency"), ("side", "order_numbers")
    ),
    "grid_vector": ("grid_y", "grid_x", "component"),
    "far_field": ("far_field_angles",),
    "cross_sections": ("section",),
    "power_shares": ("share",),
    "flux": ("line",),
}
_SHARED = {
    **{name: (name,) for name in ("grid_x", "grid_y", "far_field_angles", "order_numbers")},
    "points": ("point", "component"),
    "incident_angles": ("field",),
    "incident_sources": ("field", "component"),
    "grid_contrast": ("grid_y", "grid_x"),
    "guided_index": ("mode",),
    "leaves": ("leaf", "bound"),
    "mode_resonance": ("mode",),
    "modes": ("mode", "point"),
    "grid_modes": ("mode", "grid_y", "grid_x"),
}
_LABELS = {
    "component": ["x", "y"],
    "side": ["reflected", "transmitted"],
    "section": ["scattering", "extinction", "absorption"],
    "share": ["reflectance", "transmittance", "absorptance"],
}


class Results(Mapping[str, NDArray[Any]]):
    """Read-only arrays, named as in the program's files: `results["total"]` or `.total`."""

    def __init__(
        self, core: _core.Stored, unit: str, held: Callbacks, first: tuple[str, ...] = ("field",)
    ) -> None:
        self._arrays: dict[str, NDArray[Any]] = {
            own.name: np.asarray(own.numbers())
            .view(complex if own.is_complex else float)
            .reshape(own.shape)
            for own in core.arrays()
        }
        for name in self._arrays.keys() & {"order_numbers", "multiplicity", "mode_resonance"}:
            self._arrays[name] = self._arrays[name].astype(int)
        for array in self._arrays.values():
            array.flags.writeable = False  # `save` writes the solver's own values
        self._writer: tuple[_core.Stored, Callbacks] | None = core, held
        self._first, self._unit = first, unit
        self.conventions: str = core.conventions
        self.tolerance_met = not core.miss
        if core.miss:
            warnings.warn(core.miss, ToleranceWarning, stacklevel=3)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_writer": None}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(f"there is no {name!r}; the results have {', '.join(self)}")
        return self._arrays[name]

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in vars(self).get("_arrays", ()):
            raise AttributeError(
                f"there is no {name!r}; the results have {', '.join(vars(self).get('_arrays', ()))}"
            )
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        lines = [
            f"\n    {name}({', '.join(self._axes(name))}): {own.shape}"
            for name, own in self.items()
        ]
        return f"<{type(self).__name__}{''.join(lines)}>"

    def _axes(self, name: str) -> tuple[str, ...]:
        return _SHARED.get(name) or (self._first + _PER_FIELD.get(name, ()))[: self[name].ndim]

    def to_xarray(self) -> Any:
        """The same as a `Dataset`, with named axes."""
        import xarray

        data = xarray.Dataset({name: (self._axes(name), own) for name, own in self.items()})
        labels = {axis: words for axis, words in _LABELS.items() if axis in data.dims}
        return data.assign_coords(labels).assign_attrs(
            conventions=self.conventions, unit=self._unit
        )

    def save(self, path: FileName) -> None:
        """Writes the file that the program would, in the format that its name ends with."""
        file = path_of("path", path)
        if self._writer:
            return self._writer[0].write(file)
        arrays = [
            _core.Array(name, own.shape, (1.0 * own.ravel()).view(float), own.dtype == complex)
            for name, own in self.items()
        ]
        _core.write_arrays(file, self.conventions, arrays)


class Spectrum(Results):
    """The results of a sweep. Those that vary have a first axis for the wavenumbers."""

    def __init__(self, core: _core.Stored, unit: str, held: Callbacks, measure: str) -> None:
        super().__init__(core, unit, held, ("wavenumber", "field"))
        self._measure = measure

    def to_xarray(self) -> Any:
        data = super().to_xarray().assign_coords(wavelength=("wavenumber", self.wavelength))
        for name in sorted(data.variables.keys() & {"wavelength", "frequency"}):
            data = data.set_coords(name).set_xindex(name)
        return data

    @property
    def wavelength(self) -> Reals:
        """In the vacuum."""
        exact = 2 * np.pi / self["wavenumber"]
        # A round wavelength comes back as it was given, so that it can be looked up.
        rounded = np.array([float(f"{own:.14g}") for own in exact])
        return np.where(2 * np.pi / rounded == self["wavenumber"], rounded, exact)

    def plot(
        self,
        ax: Axes | None = None,
        show: str | None = None,
        *,
        field: int = 0,
        against: str | None = None,
        **style: Any,
    ) -> Axes:
        """Draws one field's powers or cross-sections, or the one array that `show` names.

        They are drawn against the "wavenumber", the "wavelength" or the "frequency".
        """
        from ._plots import plot_spectrum

        return plot_spectrum(self, ax, show, field, against or self._measure, style)
