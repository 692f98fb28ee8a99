"""Solutions, on arrays of any shape."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Reals, Shape, points_of, real, reals, shaped, whole
from ._core import Summary
from ._data import FileName
from ._incident import Callbacks, Incident, Mode, source_positions
from ._materials import WAVES, Wave
from ._options import CAUSES, ToleranceWarning
from ._progress import progress_line
from ._regions import Rectangle
from ._results import Results, Scene, Unpicklable, lines_between, request

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CrossSections(NamedTuple):
    """Lengths; NaN for a field that is not a plane wave."""

    scattering: Reals
    extinction: Reals
    absorption: Reals


class PowerShares(NamedTuple):
    """Where a plane wave's power goes on a grating or a stack alone; otherwise NaN."""

    reflectance: Reals
    transmittance: Reals
    absorptance: Reals


class GuidedWave(NamedTuple):
    """What leaves in one mode. Under a mode, the power is a share of the incident power."""

    mode: Mode
    amplitude: Complexes
    power: Reals


class DiffractedOrder(NamedTuple):
    """A plane wave that leaves a grating, with its phase at the origin.

    Where only some fields of a batch have it, the others have the efficiency 0, and NaN otherwise.
    """

    side: Literal["reflected", "transmitted"]
    order: int
    angle_radians: Reals
    amplitude: Complexes
    efficiency: Reals


class Flux(NamedTuple):
    """The power through a line, to the right of its direction, with its absolute error."""

    value: Reals
    error_estimate: Reals


class Purcell(NamedTuple):
    """The power that a source gives off over that in its own material alone, with its error.

    It is NaN for a field that is no point source or dipole, or whose power alone is not finite.
    """

    value: Reals
    error_estimate: Reals


class Field(Unpicklable):
    """The solution for one incident field, or for several. `solve` and `Solver.solve` make it.

    Several are a sequence: `fields[i]` is one of them.
    """

    def __init__(
        self,
        core: _core.Fields,
        incident: list[Incident],
        shape: Shape,
        scene: Scene,
        held: Callbacks | None = None,
    ) -> None:
        self._core, self._incident, self._shape, self._scene = core, incident, shape, scene
        self._held = Callbacks([scene, held])

    def __repr__(self) -> str:
        what = (
            f"{len(self)} incident field{'s' * (len(self) != 1)}"
            if self._shape
            else repr(self._incident[0])
        )
        return (
            f"<Field of {what} at the wavenumber {self._scene.wavenumber:g}, from the "
            f"{self.summary.engine} engine, with an error of "
            f"{np.max(self.error_estimate, initial=0):.1e}>"
        )

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        if not self._shape:
            raise TypeError(
                "this is one field; solve for a list of incident fields to get a sequence"
            )
        return self._shape[0]

    def __array__(self, *_: Any, **__: Any) -> Any:
        """NumPy would otherwise take a batch apart when it is put into an array."""
        alone = np.empty((), object)
        alone[()] = self
        return alone

    @overload
    def __getitem__(self, index: int) -> Field: ...
    @overload
    def __getitem__(self, index: slice) -> list[Field]: ...
    def __getitem__(self, index: int | slice) -> Field | list[Field]:
        if isinstance(index, slice):
            return [self[own] for own in range(len(self))[index]]
        own, count = whole("the index", index), len(self)
        if not -count <= own < count:
            raise IndexError(f"the index is {own}; there are {count} fields")
        return Field(
            self._core.one(own % count), [self._incident[own]], (), self._scene, self._held
        )

    def __iter__(self) -> Iterator[Field]:
        return (self[index] for index in range(len(self)))

    @property
    def incident(self) -> Incident | list[Incident]:
        """What was solved for."""
        return list(self._incident) if self._shape else self._incident[0]

    def _at(self, quantity: Callable[[Reals], ArrayLike], points: Reals, *axes: int) -> Complexes:
        with progress_line:
            return shaped(quantity(points), self._shape + points.shape[:-1] + axes)

    def _off_sources(
        self, quantity: Callable[[Reals], ArrayLike], points: Reals, *axes: int
    ) -> Complexes:
        """In a batch, a field is NaN on its own source, and the others keep their values there."""
        sources = [[complex(*at) for at in source_positions(own)] for own in self._incident]
        if not self._shape or not any(sources):
            return self._at(quantity, points, *axes)
        places = points.view(complex)[..., 0].copy()
        on_any = np.isin(places, np.concatenate(sources))
        points[on_any, 0] = np.nextafter(points[on_any, 0], np.inf)
        values = self._at(quantity, points, *axes)
        for j, own in enumerate(sources if on_any.any() else []):
            values[j, np.isin(places, own)] = complex(np.nan, np.nan)
        return values

    def _output_shape(self, asked: int) -> Shape:
        """That of a derivative's outputs. They are flat if the fields differ in their orders."""
        counts = [
            asked + len(waves) + len(orders)
            for waves, orders in zip(self._core.guided(), self._core.orders())
        ]
        return (*self._shape, counts[0]) if len(set(counts)) == 1 else (sum(counts),)

    def total(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u at the points. Many points in one call are far faster than many calls.

        On a point source, one field raises ValueError, and a batch has NaN for that field.
        """
        return self._off_sources(self._core.total, points_of(x, y))

    def scattered(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """u less the incident field."""
        return self._at(self._core.scattered, points_of(x, y))

    def total_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """(∂u/∂x, ∂u/∂y) along a last axis."""
        return self._off_sources(self._core.total_gradient, points_of(x, y), 2)

    def scattered_gradient(self, x: ArrayLike, y: ArrayLike) -> Complexes:
        """The same for the scattered field."""
        return self._at(self._core.scattered_gradient, points_of(x, y), 2)

    def vector(self, x: ArrayLike, y: ArrayLike, wave: Wave | None = None) -> Complexes:
        """The total field in the plane, along a last axis: H in "Ez", E in "Hz", or the particle
        velocity of "sound". It has size 1 in a unit plane wave in the background.

        Without `wave`, the medium's materials say which it is.
        """
        kind = WAVES.index(self._scene.medium._wave_for_vector(wave))
        return self._off_sources(lambda at: self._core.vector(at, kind), points_of(x, y), 2)

    def far_field(self, angles_radians: ArrayLike) -> Complexes:
        """F in u_scat ~ F(θ) exp(iκr)/√r, with θ in radians."""
        flat = reals("angles_radians", angles_radians).ravel()
        return shaped(self._core.far_field(flat), self._shape + np.shape(angles_radians))

    def cross_sections(self) -> CrossSections:
        """Scattering, extinction and absorption."""
        return CrossSections(*self._core.cross_sections().reshape((*self._shape, 3)).T)

    def backscatter(self) -> Reals:
        """2π|F|² in the direction that a plane wave came from: the echo width. Otherwise NaN."""
        return np.asarray(self._core.backscatter()).reshape(self._shape)[()]

    def purcell(self) -> Purcell:
        """The Purcell factor of a point source or a dipole."""
        return Purcell(*self._core.purcell().reshape((*self._shape, 2)).T)

    def power_shares(self) -> PowerShares:
        """Reflectance, transmittance and absorptance."""
        return PowerShares(*self._core.power_shares().reshape((*self._shape, 3)).T)

    def absorbed_power(self) -> Reals:
        """What the bounded parts absorb among layers or leads, in the units of guided powers."""
        return np.asarray(self._core.absorbed_power()).reshape(self._shape)[()]

    def guided(self) -> list[GuidedWave]:
        """One for each of the medium's `modes`."""
        return [
            GuidedWave(
                Mode(waves[0].mode.side, waves[0].mode.number, waves[0].mode.index),
                shaped([wave.amplitude for wave in waves], self._shape),
                np.reshape([wave.power for wave in waves], self._shape)[()],
            )
            for waves in zip(*self._core.guided())
        ]

    @property
    def orders(self) -> list[DiffractedOrder]:
        """Those of a grating that carry power: reflected, then transmitted, by rising number."""
        fields = [
            {(not own.is_reflected, own.order): own for own in orders}
            for orders in self._core.orders()
        ]

        def gathered(key: tuple[bool, int], name: str, absent: float) -> list[float]:
            return [getattr(field.get(key), name, absent) for field in fields]

        return [
            DiffractedOrder(
                "transmitted" if key[0] else "reflected",
                key[1],
                np.reshape(gathered(key, "angle_radians", np.nan), self._shape)[()],
                shaped(np.array(gathered(key, "amplitude", np.nan), complex), self._shape),
                np.reshape(gathered(key, "efficiency", 0.0), self._shape)[()],
            )
            for key in sorted({key for field in fields for key in field})
        ]

    def scattering_matrix(self) -> Complexes:
        """S[in, out], normalized to power. The fields must be all of the `modes`, in order."""
        return shaped(self._core.scattering_matrix(), (*self._shape, -1))

    def flux(self, start: ArrayLike, end: ArrayLike) -> Flux:
        """Through the lines between points, whose last axis is (x, y)."""
        lines = lines_between(start, end)
        both = self._core.flux(lines).reshape((*self._shape, *lines.shape[:-2], 2))
        return Flux(both[..., 0][()], both[..., 1][()])

    def density(self) -> Complexes:
        """κ²qu at `Solver.nodes`."""
        flat = self._core.density()
        return shaped(flat, (*self._shape, -1 if flat.size else 0))

    @property
    def error_estimate(self) -> Reals:
        """The error in u, relative to the incident field's size on the medium."""
        return np.asarray(self._core.error_estimates()).reshape(self._shape)[()]

    @property
    def error_estimate_anywhere(self) -> Reals:
        """The same anywhere. It differs only with tolerance_at="outputs"."""
        return np.asarray(self._core.error_estimates_anywhere()).reshape(self._shape)[()]

    @property
    def tolerance_met(self) -> bool:
        """Whether every field is within the tolerance; with `level`, the solver's part alone."""
        return bool(self._core.tolerance_met())

    def error_estimate_at(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """The same at these points and far away, where it is often much smaller."""
        return np.asarray(self._core.error_estimates_at(points_of(x, y))).reshape(self._shape)[()]

    @property
    def summary(self) -> Summary:
        """That of the solver that this field comes from."""
        return self._core.summary()

    def relaxed(self, tolerance: float) -> Field:
        """The same field, evaluated only to a looser tolerance, which is faster on many points."""
        core = self._core.relaxed(real("tolerance", tolerance))
        return Field(core, self._incident, self._shape, self._scene, self._held)

    def results(self, **outputs: Any) -> Results:
        """The arrays that the program would write, each with a first axis for the fields.

        The outputs are `points`, `grid=(x, y)`, `angles_radians`, `flux=(start, end)`, and the
        switches `gradient`, `vector` and `backscatter`. They replace those of a problem file.
        """
        if not self._incident:
            raise ValueError("there are no fields, and so no results")
        problem, held = request(self._scene.problem(), outputs), Callbacks()
        if outputs.get("vector"):
            self._scene.medium._wave_for_vector()
        problem.expect([held.to_core(field) for field in self._incident])
        with progress_line:
            core = problem.results(self._core, self._scene.medium._core, self._scene.wavenumber)
        return Results(core, self._scene.medium._unit, held)

    def save(self, path: FileName, **outputs: Any) -> None:
        """Writes those results as .npz, .h5, .csv, .json, .vtk or .npy."""
        self.results(**outputs).save(path)

    def plot(
        self,
        ax: Axes | None = None,
        show: str = "real",
        *,
        field: int = 0,
        area: Rectangle | None = None,
        log: bool = False,
        **style: Any,
    ) -> Axes:
        """Draws with matplotlib, and returns the axes. Of several, it draws that `field`.

        It can show "real", "magnitude", "intensity" or "phase", each also as "scattered-real" and
        so on; the size of the "vector"; the "far-field", also as "polar"; or a grating's "orders".
        `style` goes to matplotlib, as `vmax=2` or `cmap="gray"`.
        """
        from ._plots import plot_field

        return plot_field(self[field] if self._shape or field else self, ax, show, area, log, style)


def warn_if_missed(field: Field) -> Field:
    if not field.tolerance_met:
        warnings.warn(
            f"the error is about {np.max(field.error_estimate):.1e}, above the tolerance; "
            + CAUSES[field.summary.limit],
            ToleranceWarning,
            stacklevel=3,
        )
    return field
