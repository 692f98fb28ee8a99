"""Waves scattered by a penetrable 2D medium: Δu + κ²(1 + q)u = 0, with time factor exp(-iωt).

Coordinates broadcast against each other. Solving for a sequence of incident fields puts a first
axis on every result. Bad input raises ValueError.
"""

import atexit as _atexit
import os as _os

from . import _core
from ._core import Cancelled, Forecast, MemoryLimit, Summary, TableInfo, compiled_tables
from ._field import CrossSections, DiffractedOrder, Field, Flux, GuidedWave, PowerShares
from ._inputs import (
    Beam,
    Curve,
    CustomField,
    Disc,
    Ellipse,
    GuidedMode,
    Mode,
    PhasedArray,
    PlaneWave,
    PointSource,
    Polygon,
    Rectangle,
)
from ._medium import Material, Medium, Wall
from ._resonances import (
    ModeField,
    Poles,
    Resonance,
    Resonances,
    SearchForecast,
    forecast_search,
    resonances,
)
from ._solver import (
    GainWarning,
    MapSolver,
    Plan,
    Sensitivity,
    Solver,
    ToleranceWarning,
    forecast,
    incident_field,
    modes,
    plan,
    planned_mesh,
    solve,
)

__all__ = [
    "Beam",
    "Cancelled",
    "CrossSections",
    "Curve",
    "CustomField",
    "DiffractedOrder",
    "Disc",
    "Ellipse",
    "Field",
    "Flux",
    "Forecast",
    "GainWarning",
    "GuidedMode",
    "GuidedWave",
    "MapSolver",
    "Material",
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
    "Rectangle",
    "Resonance",
    "Resonances",
    "SearchForecast",
    "Sensitivity",
    "Solver",
    "Summary",
    "TableInfo",
    "ToleranceWarning",
    "Wall",
    "compiled_tables",
    "forecast",
    "forecast_search",
    "incident_field",
    "modes",
    "plan",
    "planned_mesh",
    "resonances",
    "solve",
]
__version__: str = _core.version()

_os.register_at_fork(before=_core.before_fork, after_in_child=_core.after_fork)
_atexit.register(_core.before_exit)
