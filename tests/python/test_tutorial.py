"""The tutorial, block by block."""

import re
import shlex
import subprocess

import numpy as np


def test_the_tutorial_works_as_written(root, cli, tmp_path):
    page = (root / "docs" / "tutorial.md").read_text()
    scope = {}
    for name, kind, block in re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if name:
            (tmp_path / name).write_text(block)
        elif kind == "python":
            exec(block, scope)
        else:
            for line in block.splitlines():
                subprocess.run([cli.path, *shlex.split(line)[1:]], cwd=tmp_path, check=True)
    assert np.load(tmp_path / "data.npz")["total"].shape == (4, 12)
    assert len((tmp_path / "spectrum.csv").read_text().splitlines()) > 21
    subprocess.run([cli.path, "solve", "rod.toml", "-o", "rod.npy"], cwd=tmp_path, check=True)
    assert abs(np.load(tmp_path / "rod.npy")[0, 0] - scope["field"].total(0.5, 0)) < 2e-8
