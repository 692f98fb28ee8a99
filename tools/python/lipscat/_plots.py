"""Pictures through matplotlib, which is imported only when one is asked for."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import Complexes, Reals, checked, one_of, points_of, real, whole
from ._incident import SIDES, Callbacks, GuidedMode, source_positions
from ._medium import Medium
from ._regions import Rectangle, region_to_core
from ._solver import incident_field, modes

try:
    from matplotlib import collections, colors, pyplot
except ImportError as error:
    raise ImportError("pictures need matplotlib; run pip install matplotlib") from error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._field import Field
    from ._resonances import Resonances
    from ._results import Scene, Spectrum

Style = dict[str, Any]

_POINTS = 500  # along a picture's longer side
_TOLERANCE = 1e-2  # the eye tells about a hundred shades apart
_DECADES = 6  # of a logarithmic scale, at most
_WALLS = "0.55"  # a grey that is on none of the colour scales' ends
_DASHES = ("", "--", ":", "-.")  # so that equal curves do not hide one another
_PARTS = ("real", "magnitude", "intensity", "phase")


def _axes(ax: Axes | None, **kind: Any) -> Axes:
    if ax is None:
        ax = pyplot.figure(layout="constrained").add_subplot(**kind)
    if not hasattr(ax, "imshow") or not hasattr(ax, "set_title"):
        raise TypeError(
            f"ax is {ax!r}; it must be matplotlib's axes. Name a kind of picture as show=..."
        )
    return ax


def _labelled(what: str, unit: str) -> str:
    return f"{what} ({unit})" if unit else what


class _View:
    """The pixels of a picture of a medium."""

    def __init__(self, medium: Medium, wavenumber: float, area: Rectangle | None) -> None:
        if area is None:
            left, bottom, right, top = medium._core.area_around(wavenumber).tolist()
        else:
            region_to_core(checked("area", area, Rectangle))
            (left, bottom), (right, top) = area.lower, area.upper
        if not (0 < right - left < math.inf and 0 < top - bottom < math.inf):
            raise ValueError(
                f"area is {area}; it must be finite, with lower below and left of upper"
            )
        self._medium, self._extent = medium, (left, right, bottom, top)
        pixel = max(right - left, top - bottom) / _POINTS

        def centres(low: float, high: float) -> Reals:
            count = max(_POINTS // 5, round((high - low) / pixel))
            return np.linspace(low, high, 2 * count + 1)[1::2]

        self.x, self.y = centres(left, right), centres(bottom, top)[:, None]
        points = points_of(self.x, self.y)
        self._walled = np.reshape(medium._core.walled(points), points.shape[:-1]) != 0

    @staticmethod
    def of(scene: Scene, area: Rectangle | None) -> _View:
        """A problem file's grid gives the area, as it does in the program's pictures."""
        if area is None and scene.file is not None and (grid := scene.file.outputs.area()):
            area = Rectangle((grid[0], grid[1]), (grid[2], grid[3]))
        return _View(scene.medium, scene.wavenumber, area)

    def draw(self, ax: Axes | None, values: Reals, label: str, title: str, style: Style) -> Axes:
        ax = _axes(ax)
        left, right, bottom, top = self._extent
        scale = pyplot.get_cmap(style["cmap"]).with_extremes(bad=_WALLS)
        image = ax.imshow(
            np.where(self._walled, np.nan, values),
            **{"origin": "lower", "extent": self._extent, **style, "cmap": scale},
        )
        ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label)
        outlines = self._medium._core.outlines(
            region_to_core(Rectangle((left, bottom), (right, top)))
        )
        colour = "0.9" if style["cmap"] == "magma" else "0.1"
        lines = [np.reshape(own, (-1, 2)) for own in outlines]
        ax.add_collection(collections.LineCollection(lines, colors=colour, linewidths=0.7))
        unit = self._medium._unit
        ax.set(
            xlim=(left, right),
            ylim=(bottom, top),
            xlabel=_labelled("x", unit),
            ylabel=_labelled("y", unit),
        )
        ax.set_title(title, fontsize="medium")
        return ax

    def draw_wave(
        self,
        ax: Axes | None,
        u: Complexes,
        name: str,
        part: str,
        title: str,
        log: bool,
        style: Style,
    ) -> Axes:
        values, label = {
            "real": (u.real, f"Re {name}"),
            "magnitude": (np.abs(u), f"|{name}|"),
            "intensity": (np.abs(u) ** 2, f"|{name}|²"),
            "phase": (np.degrees(np.angle(u)), f"arg {name} (degrees)"),
        }[part]
        # A few points beside a source must not wash out the rest.
        peak = float(np.nanquantile(np.abs(values), 0.9995)) or 1
        own: Style = {"cmap": "magma", "vmin": 0, "vmax": peak}
        if part == "real":
            own = {"cmap": "RdBu_r", "vmin": -peak, "vmax": peak}
        if part == "phase":
            own = {"cmap": "twilight", "vmin": -180, "vmax": 180, "interpolation": "nearest"}
        if log:
            one_of("with log, show", part, ("magnitude", "intensity", "vector"))
            high = float(np.nanmax(values)) or 1
            low = np.clip(
                np.nanquantile(np.where(self._walled, high, values), 0.01),
                high / 10**_DECADES,
                high / 10,
            )
            style = dict(style)
            style["norm"] = colors.LogNorm(style.pop("vmin", low), style.pop("vmax", high))
        if "norm" in style:
            del own["vmin"], own["vmax"]
        return self.draw(ax, values, label, title, own | style)


def _describe(field: Field) -> str:
    incident, scene = field._incident[0], field._scene
    angle = getattr(incident, "angle_radians", None)
    towards = "" if angle is None else f" at {math.degrees(angle):.4g}°"
    wavelength = f"{2 * math.pi / scene.wavenumber:.4g} {scene.medium._unit}".rstrip()
    return f"λ = {wavelength}, {type(incident).__name__}{towards}"


def _plot_pattern(field: Field, ax: Axes | None, is_polar: bool, style: Style) -> Axes:
    depth = 60  # dB; the nulls go far deeper
    scene, held = field._scene, Callbacks()
    angles = np.asarray(
        scene.medium._core.pattern_angles(scene.wavenumber, held.to_core(field._incident[0]))
    )
    sizes = np.abs(field.far_field(angles))
    if not sizes.any():
        raise ValueError("the far field is that of the scattered field, and nothing is scattered")
    levels = 20 * np.log10(np.maximum(sizes, 1e-150))
    ax = _axes(ax, polar=is_polar)
    if is_polar and ax.name != "polar":
        raise ValueError('show is "polar"; that needs axes that were made with projection="polar"')
    ax.plot(
        angles if is_polar else np.degrees(angles),
        np.maximum(levels, levels.max() - depth),
        **style,
    )
    if not is_polar:
        ax.set(
            xlabel="direction (degrees)",
            ylabel="|F|² (dB)",
            xlim=(-180, 180),
            xticks=range(-180, 181, 45),
        )
    ax.set_title(f"Far field in dB, {_describe(field)}", fontsize="medium")
    return ax


def _plot_orders(field: Field, ax: Axes | None, style: Style) -> Axes:
    if field._scene.medium.period is None:
        raise ValueError('show is "orders"; only a medium with a period has them')
    ax, orders = _axes(ax), field.orders
    for side, shift in (("reflected", -0.2), ("transmitted", 0.2)):
        own = [order for order in orders if order.side == side]
        places, heights = [o.order + shift for o in own], [float(o.efficiency) for o in own]
        ax.bar(places, heights, **{"width": 0.4, "label": side, **style})
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="order", ylabel="efficiency")
    ax.set_title(f"Orders, {_describe(field)}", fontsize="medium")
    ax.legend()
    return ax


def plot_field(
    field: Field, ax: Axes | None, show: str, area: Rectangle | None, log: bool, style: Style
) -> Axes:
    one_of(
        "show",
        show,
        (
            *_PARTS,
            *(f"scattered-{part}" for part in _PARTS),
            "vector",
            "far-field",
            "polar",
            "orders",
        ),
    )
    if show == "orders":
        return _plot_orders(field, ax, style)
    if show in ("far-field", "polar"):
        return _plot_pattern(field, ax, show == "polar", style)
    scene, incident = field._scene, field._incident[0]
    view, is_total = _View.of(scene, area), show in _PARTS
    if show == "vector":
        sizes = np.linalg.norm(field.relaxed(_TOLERANCE).vector(view.x, view.y), axis=-1)
        name = {"Ez": "H", "Hz": "E", "sound": "v"}[scene.medium._wave_for_vector()]
        title = f"Field in the plane, {_describe(field)}"
        return view.draw_wave(ax, sizes, name, "magnitude", title, log, style)
    u = field.relaxed(_TOLERANCE).scattered(view.x, view.y)
    if is_total:
        u += incident_field(incident, scene.wavenumber, view.x, view.y, scene.medium)
    title = f"{'Total' if is_total else 'Scattered'} field, {_describe(field)}"
    ax = view.draw_wave(
        ax, u, "u" if is_total else "u_scat", show.split("-")[-1], title, log, style
    )
    if sources := source_positions(incident):
        ax.plot(*np.transpose(sources), "o", color="tab:green", markersize=4)
    return ax


def _plot_guided(medium: Medium, ax: Axes | None, wavenumber: float, style: Style) -> Axes:
    found = modes(medium, wavenumber)
    if not found:
        raise ValueError(f"the medium guides no modes at the wavenumber {wavenumber:g}")
    view, ax = _View(medium, wavenumber, None), _axes(ax)
    x, y = view.x, view.y[:, 0]
    cuts = {"left": (x[0], y), "right": (x[-1], y), "bottom": (x, y[0]), "top": (x, y[-1])}
    for mode in found:
        u = incident_field(GuidedMode(mode.side, mode.number), wavenumber, *cuts[mode.side], medium)
        label = f"{mode.side} {mode.number}, index {mode.index.real:.5g}"
        across = y if mode.side in ("left", "right") else x
        ax.plot(
            across,
            (u / u[np.argmax(np.abs(u))]).real,
            _DASHES[SIDES.index(mode.side)],
            **{"label": label, **style},
        )
    ax.set(xlabel=_labelled("across the guide", medium._unit), ylabel="u over its peak")
    ax.legend()
    return ax


def plot_medium(
    medium: Medium,
    ax: Axes | None,
    show: str,
    wavenumber: float | None,
    area: Rectangle | None,
    style: Style,
) -> Axes:
    one_of("show", show, ("contrast", "contrast-imaginary", "modes"))
    if wavenumber is not None:
        wavenumber = real("wavenumber", wavenumber)
    if show == "modes":
        if wavenumber is None:
            raise ValueError('show is "modes"; that needs a wavenumber')
        return _plot_guided(medium, ax, wavenumber, style)
    view = _View(medium, wavenumber or medium._core.own_scale(), area)
    q = medium.contrast(view.x, view.y)
    values, label = (q.real, "Re q") if show == "contrast" else (q.imag, "Im q")
    peak, is_signed = np.abs(values).max() or 1, values.min() < 0
    own = {"cmap": "RdBu_r" if is_signed else "Blues", "vmin": -peak * is_signed, "vmax": peak}
    return view.draw(
        ax, values, label, "Contrast", ({"cmap": own["cmap"]} if "norm" in style else own) | style
    )


def plot_spectrum(
    spectrum: Spectrum, ax: Axes | None, show: str | None, field: int, against: str, style: Style
) -> Axes:
    one_of(
        "against",
        against,
        ("wavenumber", "wavelength", "frequency")[: 2 + ("frequency" in spectrum)],
    )
    count = spectrum["error_estimate"].shape[1]
    if not -count <= whole("field", field) < count:
        raise IndexError(f"field is {field}; there are {count} fields")
    sections = ("scattering", "extinction", "absorption")
    curves = dict(zip(sections, spectrum["cross_sections"][:, field].T))
    curves |= {
        name: own[:, field]
        for name, own in spectrum.items()
        if spectrum._axes(name) == spectrum._first
    }
    known = [name for name, own in curves.items() if np.isfinite(own).any()]
    others = (*sections, "error_estimate", "backscatter", "absorbed_power")
    powers = [name for name in known if name not in others]
    lengths = [name for name in known if name in (*sections, "backscatter")]
    if show == "cross_sections" or (show is None and lengths and not powers):
        shown, label = lengths, _labelled("cross-section", spectrum._unit)
    elif show is None:
        # Single orders would crowd a grating's picture.
        shown, label = [name for name in powers if name.endswith("ance")] or powers, "power"
        label = "Purcell factor" if shown == ["purcell"] else label
    else:
        one_of("show", show, (*known, "cross_sections"))
        shown, label = [show], show
    if not shown:
        raise ValueError("the spectrum has no powers or cross-sections to draw")
    ax, steps = _axes(ax), getattr(spectrum, against)
    rising = np.argsort(steps)
    for name, dashes in zip(shown, itertools.cycle(_DASHES)):
        ax.plot(steps[rising], curves[name][rising], dashes, **{"label": name, **style})
    unit = spectrum._unit
    units = {"wavenumber": unit and f"1/{unit}", "wavelength": unit, "frequency": "Hz"}
    ax.set(xlabel=_labelled(against, units[against]), ylabel=label)
    ax.legend()
    return ax


def plot_poles(found: Resonances, ax: Axes | None, style: Style) -> Axes:
    ax = _axes(ax)
    # The quality of a mode that loses nothing is as high as its error lets it be told.
    qualities = [min(own.quality, 0.5 / max(own.error_estimate, 1e-16)) for own in found]
    ax.plot(
        [own.wavenumber.real for own in found],
        qualities,
        **{"marker": "o", "linestyle": "", **style},
    )
    unit, band = found._scene.medium._unit, found._band
    ax.set(
        xlabel=_labelled("Re κ", unit and f"1/{unit}"),
        xlim=(band.start, band.end),
        ylabel="quality",
    )
    ax.locator_params(axis="x", nbins=6)
    if qualities and max(qualities) > 10 * min(qualities):
        ax.set_yscale("log")
    return ax


def plot_mode(
    found: Resonances,
    ax: Axes | None,
    show: str,
    index: int,
    mode: int,
    area: Rectangle | None,
    log: bool,
    style: Style,
) -> Axes:
    one_of("show", show, _PARTS)
    own, view = found[whole("index", index)], _View.of(found._scene, area)
    if not 0 <= whole("mode", mode) < own.multiplicity:
        raise IndexError(f"mode is {mode}; this resonance has {own.multiplicity}")
    u = found.field(index, view.x, view.y, _TOLERANCE).values[mode]
    title = f"Resonance at λ = {own.wavelength:.6g}, Q = {own.quality:.3g}"
    return view.draw_wave(ax, u, "u", show, title, log, style)
