import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("LIPSCAT_BIN", ROOT / "build" / "bin"))


def cases(count, also=()):
    """Gives a test that many seeds, unless LIPSCAT_CASES=first:count chooses others."""
    first, count = map(int, os.environ.get("LIPSCAT_CASES", f"0:{count}").split(":"))
    return pytest.mark.parametrize("seed", sorted({*range(first, first + count), *also}))


class Program:
    """Runs one of the programs in a test's own folder."""

    def __init__(self, name, folder):
        self.path, self.folder = BIN / name, folder

    def __call__(self, *arguments, status=0, **options):
        done = subprocess.run(
            [self.path, *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=120,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture
def cli(tmp_path):
    return Program("lipscat", tmp_path)


@pytest.fixture
def tablegen(tmp_path):
    return Program("lipscat-tablegen", tmp_path)


@pytest.fixture
def bench(tmp_path):
    return Program("lipscat-bench", tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def examples():
    return ROOT / "examples"


# The grid's points are the cells' centres.
MAP_PROBLEM = """wavenumber = 0.5
tolerance = 1e-2
[[medium]]
rectangle = {{ x = [0, 4], y = [0, 3] }}
contrast = {{ file = "{file}"{keys} }}
[output]
grid = {{ x = [0.5, 3.5], y = [0.5, 2.5], count = [4, 3] }}
"""


@pytest.fixture
def read(cli, tmp_path):
    """Gives the contrast that a file of 3 x 4 cells is read as, or the message that refuses it."""

    def run(file, keys="", status=0, warning=""):
        (tmp_path / "p.toml").write_text(MAP_PROBLEM.format(file=file, keys=keys and ", " + keys))
        done = cli("solve", "p.toml", "-o", "q.npy", "--array", "grid_contrast", status=status)
        if status:
            return done.stderr
        assert warning in done.stderr if warning else done.stderr == ""
        return np.load(tmp_path / "q.npy")

    return run
