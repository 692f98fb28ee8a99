import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("LIPSCAT_BIN", ROOT / "build" / "bin"))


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
