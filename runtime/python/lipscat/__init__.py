"""Waves scattered by a penetrable 2D medium: Δu + κ²(1 + q)u = 0, with time factor exp(-iωt).

Coordinates broadcast against each other. Solving for a sequence of incident fields puts a first
axis on every result. Bad input raises ValueError.
"""

from ._core import Cancelled, MemoryLimit, Summary
from ._core import version as _version
from ._inputs import CustomField, Disc, Ellipse, PlaneWave, PointSource, Polygon, Rectangle
from ._solver import CrossSections, Field, Medium, Sensitivity, Solver, ToleranceWarning

__all__ = [
    "Cancelled",
    "CrossSections",
    "CustomField",
    "Disc",
    "Ellipse",
    "Field",
    "Medium",
    "MemoryLimit",
    "PlaneWave",
    "PointSource",
    "Polygon",
    "Rectangle",
    "Sensitivity",
    "Solver",
    "Summary",
    "ToleranceWarning",
]
__version__: str = _version()
