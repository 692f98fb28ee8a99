"""An installed wheel solves on each engine, with the libraries that it carries."""

import re
import sys
from pathlib import Path

import lipscat
import numpy as np

rod = lipscat.Medium.from_contrast(lipscat.Disc((0, 0), 0.4), 1.25)
bump = lipscat.Medium.from_contrast(
    lipscat.Rectangle((-0.5, -0.5), (0.5, 0.5)), lambda x, y: 1.5 * np.exp(-160 * (x**2 + y**2))
)
for engine, medium, wavenumber, point, exact in [
    ("boundary", rod, 20, (1, 0.5), 0.721374 + 0.140620j),
    ("grid", bump, 40, (0.5, 0), -0.987981 + 0.606003j),
    ("tree", bump, 40, (0.5, 0), -0.987981 + 0.606003j),
]:
    field = lipscat.solve(medium, wavenumber, lipscat.PlaneWave(), engine=engine, tolerance=1e-3)
    assert abs(field.total(*point) - exact) < 1e-3, engine

loaded = re.findall(r"/\S*(?:openblas|fftw|gomp|gfortran)\S*", Path("/proc/self/maps").read_text())
assert any("lipscat/libraries" in path for path in loaded)
assert all(path.startswith(sys.prefix) for path in loaded), loaded
