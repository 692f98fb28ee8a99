"""The program and the package as processes: limits, links, launchers and forks."""

import os
import re
import resource
import subprocess
import sys

import pytest
from PIL import Image


def test_no_binary_loads_libraries_from_the_current_folder(cli):
    build = cli.path.parents[1]
    binaries = [*cli.path.parent.iterdir(), *build.glob("tools/python/lipscat/*.so")]
    assert len(binaries) > 4
    for binary in binaries:
        dynamic = subprocess.run(
            ["readelf", "-d", binary], capture_output=True, text=True, check=True
        ).stdout
        for path in re.findall(r"PATH.*\[(.*)\]", dynamic):
            assert all(entry.startswith(("/", "$ORIGIN")) for entry in path.split(":")), binary


@pytest.mark.parametrize(
    ("kind", "kilobytes"),
    [
        (resource.RLIMIT_AS, 150_000),
        (resource.RLIMIT_DATA, 200_000),
        (resource.RLIMIT_DATA, 400_000),
    ],
)
def test_a_tight_ulimit_is_refused_at_once(cli, examples, kind, kilobytes):
    def limit():
        resource.setrlimit(kind, (1024 * kilobytes, 1024 * kilobytes))

    assert (
        "ulimit"
        in cli(
            "solve", examples / "gaussian.toml", "--threads", 2, status=3, preexec_fn=limit
        ).stderr
    )


@pytest.mark.parametrize("engine", ["tree", "grid"])
def test_the_memory_limit_holds_for_the_outputs_too(cli, examples, tmp_path, engine):
    problem = (examples / "gaussian.toml").read_text()
    (tmp_path / "p.toml").write_text(problem + "grid = { x = [-1, 1], y = [-1, 1], count = 1000 }")
    flags = [
        "solve",
        "p.toml",
        "--engine",
        engine,
        "--tolerance",
        1e-3,
        "-o",
        "o.npz",
        "--max-memory",
    ]
    assert "the outputs take about 48 MB" in cli(*flags, "80MB", status=3).stderr
    assert 48e6 < cli.json(*flags, "160MB")["peak_memory_bytes"] < 160e6


def test_a_miss_names_its_cause_and_a_refusal_gives_advice_that_can_be_taken(cli, examples):
    flags = ["--engine", "tree", "--tolerance", 1e-12, "--max-memory", "200MB"]
    said = cli("solve", examples / "glass-disc.toml", *flags, status=3).stderr
    assert "more memory than --max-memory allows" in said
    assert "measured peak" in said
    flags = ["--engine", "tree", "--tolerance", 1e-2, "--max-memory", "200MB"]
    assert (
        "loosen"
        not in cli("solve", examples / "shapes" / "steel-bar.toml", *flags, status=3).stderr
    )


def test_a_dangling_link_is_followed(cli, examples, tmp_path):
    (tmp_path / "kept").mkdir()
    for name in ["o.npz", "o.csv"]:
        (tmp_path / name).symlink_to(f"kept/{name}")
        cli("solve", examples / "glass-disc.toml", "-o", name)
        assert (tmp_path / name).is_symlink()
        assert (tmp_path / "kept" / name).stat().st_size > 0


def test_a_field_is_counted_in_decimal(cli, examples):
    assert (
        "--field is 12;"
        in cli("solve", examples / "gaussian.toml", "--field", "012", status=2).stderr
    )


def test_a_tiny_grid_is_drawn_without_stray_lines(cli, examples, tmp_path):
    problem = (examples / "square.toml").read_text()
    (tmp_path / "p.toml").write_text(problem + "grid = { x = [0, 1e-7], y = [0, 1e-7], count = 2 }")
    cli("solve", "p.toml", "--dry-run", "--plot", "q.png")
    assert len(Image.open(tmp_path / "q.png").crop((120, 70, 790, 740)).getcolors()) == 1


def test_missing_fonts_get_a_warning(cli, examples, tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    env = {**os.environ, "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    assert (
        "no font"
        in cli("solve", examples / "square.toml", "--dry-run", "--plot", "q.png", env=env).stderr
    )


def test_srun_without_a_process_manager_is_refused(cli, examples):
    flags = ["sweep", examples / "glass-disc.toml", "--wavenumbers", "1,2"]
    assert "--mpi=pmix" in cli(*flags, status=2, env={"SLURM_STEP_NUM_TASKS": "4"}).stderr
    cli(*flags, env={"SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0"})


def test_a_forked_child_can_solve():
    script = """
import multiprocessing, lipscat
def value(_=None):
    medium = lipscat.Medium.from_contrast(lipscat.Disc((0, 0), 0.4), 1.25)
    return lipscat.solve(medium, 20, lipscat.PlaneWave(), threads=2).total(1, 0.5)
first = value()
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map_async(value, [0]).get(20) == [first]
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


@pytest.mark.parametrize("contrast", ["1", "lambda x, y: np.exp(-9 * (x * x + y * y))"])
def test_python_exits_while_a_daemon_thread_solves(contrast):
    script = f"""
import threading, time, numpy as np, lipscat
medium = lipscat.Medium.from_contrast(lipscat.Disc((0, 0), 2), {contrast})
def work(wavenumber):
    while True:
        lipscat.solve(medium, wavenumber, lipscat.PlaneWave(), tolerance=1e-3).total(0, 0)
for wavenumber in [0.1, 60]:
    threading.Thread(target=work, args=[wavenumber], daemon=True).start()
time.sleep(0.3)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_grid_forecasts_the_memory_of_many_sources_and_keeps_to_it(cli, examples, tmp_path):
    medium = (examples / "twenty-bumps.toml").read_text().split("[[incident]]")[0]
    sources = "".join(f"[[incident]]\nsource = [9, {k}]\n" for k in range(16))
    (tmp_path / "p.toml").write_text(medium + sources)
    flags = ["solve", "p.toml", "--engine", "grid", "--tolerance", 1e-2, "--threads", 1]
    free = cli.json(*flags)
    assert free["peak_memory_bytes"] < 1.1 * free["memory_bytes"]
    limit = int(0.9 * free["memory_bytes"])
    assert cli.json(*flags, "--max-memory", f"{limit}B")["peak_memory_bytes"] < limit
