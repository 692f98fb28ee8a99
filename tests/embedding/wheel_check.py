"""An installed wheel solves, reads, writes and draws, with the libraries that it carries."""

import re
import subprocess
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

files = Path(sys.argv[1])
assert lipscat.load(files / "examples" / "glass-disc.toml").solve().tolerance_met
for name in ["r.npz", "r.h5"]:
    field.save(name, grid=([0, 1], [0, 1]))
    saved = lipscat.read_map(name, variable="grid_contrast")
    assert np.allclose(saved, [[1.5, 0], [0, 0]]), name
command = [Path(sys.prefix, "bin", "lipscat"), "solve", files / "examples" / "glass-disc.toml"]
subprocess.run([*command, "--plot", "p.png"], check=True, capture_output=True)
assert Path("p.png").read_bytes().startswith(b"\x89PNG")

package = Path(lipscat.__file__).parent
loaded = subprocess.run(["ldd", *package.glob("*.so")], check=True, capture_output=True, text=True)
for name, path in re.findall(r"(\S+) => (\S+)", loaded.stdout):
    is_everywhere = re.match(r"lib(c|m|z|gcc_s|stdc\+\+|dl|pthread)\.so", name)
    assert is_everywhere or path.startswith(sys.prefix), name
    assert not re.match("lib(fftw|jbig)", name)
licences = {path.name for path in package.parent.glob("lipscat-*.dist-info/licenses/*")}
assert {"libcairo2.txt", "libeigen3-dev.txt", "nanobind.txt"} <= licences
