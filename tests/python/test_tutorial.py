"""The tutorial, block by block."""

import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest


def test_the_tutorial_works_as_written(root, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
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


def test_the_readme_solves_one_rod_from_a_file_and_from_python(root, cli, examples, tmp_path):
    block = re.search(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)[1]
    scope = {}
    exec(block, scope)
    command = [cli.path, "solve", examples / "nanojet.toml", "--json"]
    result = json.loads(
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout
    )
    assert abs(complex(*result["fields"][0]["total"][0]) - scope["field"].total(1.6, 0)) < 1e-3


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("mode_converter", 0.95, 1), ("tune_grating", 0.9, 1), ("recover_shape", 0, 0.05)],
)
@pytest.mark.slow
def test_the_designs_reach_their_aims(name, least, most, examples):
    command = [sys.executable, examples / "design" / f"{name}.py"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert least <= float(printed.split()[-1]) <= most
