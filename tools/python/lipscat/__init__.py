"""Waves scattered by a penetrable 2D medium: Δu + κ²(1 + q)u = 0, with time factor exp(-iωt).

Coordinates broadcast against each other. Solving for a sequence of incident fields puts a first
axis on every result. Bad input raises ValueError.
"""

import atexit as _atexit
import importlib as _importlib
import os as _os

from . import _core
from ._core import Cancelled, Forecast, MemoryLimit, Summary, TableInfo, compiled_tables
from ._data import Formula, InputWarning, MaterialTable, read_map
from ._field import CrossSections, DiffractedOrder, Field, Flux, GuidedWave, PowerShares, Purcell
from ._incident import (
    Beam,
    CustomField,
    Dipole,
    GuidedMode,
    Mode,
    PhasedArray,
    PlaneWave,
    PointSource,
)
from ._map_solver import MapSolver
from ._materials import Frequency, Material, Wall
from ._medium import Medium
from ._options import EngineWarning, GainWarning, ToleranceWarning
from ._problem import Problem, load
from ._regions import Curve, Disc, Ellipse, Layer, Polygon, Rectangle, shape_parameters
from ._resonances import (
    ModeField,
    Poles,
    Resonance,
    Resonances,
    SearchForecast,
    forecast_search,
    resonances,
)
from ._results import Results, Spectrum
from ._sensitivity import Sensitivity
from ._solver import Plan, Solver, forecast, incident_field, modes, plan, planned_mesh, solve
from ._sweep import sweep

__all__ = [
    "Beam",
    "Cancelled",
    "CrossSections",
    "Curve",
    "CustomField",
    "DiffractedOrder",
    "Dipole",
    "Disc",
    "Ellipse",
    "EngineWarning",
    "Field",
    "Flux",
    "Forecast",
    "Formula",
    "Frequency",
    "GainWarning",
    "GuidedMode",
    "GuidedWave",
    "InputWarning",
    "Layer",
    "MapSolver",
    "Material",
    "MaterialTable",
    "Medium",
    "MemoryLimit",
    "Mode",
    "ModeField",
    "PhasedArray",
    "Plan",
    "PlaneWave",
    "PointSource",
    "Poles",
    "Polygon",
    "PowerShares",
    "Problem",
    "Purcell",
    "Rectangle",
    "Resonance",
    "Resonances",
    "Results",
    "SearchForecast",
    "Sensitivity",
    "Solver",
    "Spectrum",
    "Summary",
    "TableInfo",
    "ToleranceWarning",
    "Wall",
    "compiled_tables",
    "forecast",
    "forecast_search",
    "incident_field",
    "load",
    "modes",
    "plan",
    "planned_mesh",
    "read_map",
    "resonances",
    "shape_parameters",
    "solve",
    "sweep",
]
__version__: str = _core.version()

_os.register_at_fork(before=_core.before_fork, after_in_child=_core.after_fork)
_atexit.register(_core.before_exit)


def __getattr__(name: str) -> object:
    """Imports a framework only for those who ask for it."""
    if name not in ("jax", "torch"):
        raise AttributeError(f"module 'lipscat' has no attribute {name!r}")
    return _importlib.import_module(f"lipscat.{name}")
