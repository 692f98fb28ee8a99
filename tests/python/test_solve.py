"""lipscat solve: answers, files, pictures and failures."""

import csv
import json
import os
import pty
import resource
import signal
import subprocess
import time

import h5py
import meshio
import numpy as np
import pytest
from PIL import Image


def complexes(pairs):
    return np.array(pairs, dtype=float).view(complex)[..., 0]


def test_first_answer(cli, examples):
    done = cli("solve", examples / "gaussian.toml")
    assert "u(0.5, 0) = -0.987981 + 0.606003i" in done.stdout
    assert done.stderr == ""


def test_files_read_back(cli, examples, tmp_path):
    names = [f"o.{extension}" for extension in ("npz", "npy", "h5", "csv", "vtk", "json")]
    result = cli.json("solve", examples / "outputs.toml", *(f"--output={name}" for name in names))
    total = complexes([field["total"] for field in result["fields"]])
    far = complexes([field["far_field"] for field in result["fields"]])
    assert total.shape == (2, 3 + 5 + 8)
    assert json.loads((tmp_path / "o.json").read_text()) == result

    arrays = np.load(tmp_path / "o.npz")
    assert np.array_equal(arrays["total"], total)
    assert np.array_equal(arrays["far_field"], far)
    assert np.array_equal(arrays["far_field_angles"], np.arange(12) * 30)
    assert arrays["wavenumber"] == pytest.approx(8 * np.pi)
    assert "exp(-i omega t)" in str(arrays["conventions"])
    incident = (arrays["grid_total"] - arrays["grid_scattered"])[0]
    assert np.allclose(incident, np.exp(8j * np.pi * arrays["grid_x"]) * np.ones((40, 1)))
    assert np.array_equal(np.load(tmp_path / "o.npy"), arrays["grid_total"])

    with h5py.File(tmp_path / "o.h5") as file:
        assert set(file) == set(arrays) - {"conventions"}
        for name in file:
            np.testing.assert_array_equal(file[name][()], arrays[name])
        assert file.attrs["conventions"].decode() == arrays["conventions"]

    rows = list(csv.DictReader((tmp_path / "o.csv").read_text().splitlines()))
    assert all(row["time_factor"] == "exp(-iwt)" and None not in row for row in rows)
    for kind, column, expected in [
        ("point", "total", total),
        ("far_field", "far_field", far),
        ("point", "dy", arrays["gradient"][..., 1]),
        ("grid", "scattered", arrays["grid_scattered"]),
    ]:
        values = [
            complex(float(r[f"{column}_re"]), float(r[f"{column}_im"]))
            for r in rows
            if r["kind"] == kind
        ]
        assert np.array_equal(values, expected.ravel())
    assert [float(r["absorption"]) for r in rows if r["absorption"]] == [
        arrays["cross_sections"][0, 2]
    ]

    grid = meshio.read(tmp_path / "o.vtk")
    assert np.array_equal(
        grid.point_data["total_2_im"].ravel(), arrays["grid_total"][1].imag.ravel()
    )
    assert np.allclose(grid.points[:60, 0], arrays["grid_x"])
    assert len(meshio.read(tmp_path / "o.mesh.vtk").cells_dict["quad"]) == result["leaves"]


def test_sources_by_receivers_matrix(cli, examples, tmp_path):
    cli("solve", examples / "imaging.toml", "--output", "m.npy", "--array", "scattered")
    assert np.load(tmp_path / "m.npy").shape == (16, 32)


def test_every_picture_differs_and_has_content(cli, examples, tmp_path):
    kinds = [
        "real",
        "magnitude",
        "intensity",
        "phase",
        "scattered-real",
        "scattered-magnitude",
        "scattered-phase",
        "far-field",
        "contrast",
        "contrast-imaginary",
        "mesh",
    ]
    cli(
        "solve",
        examples / "outputs.toml",
        *(word for k in kinds for word in ("--plot", f"{k}.png", "--show", k)),
    )
    images = [Image.open(tmp_path / f"{kind}.png") for kind in kinds]
    assert len({image.tobytes() for image in images}) == len(kinds)
    assert all(len(image.getcolors(1 << 24)) > 100 for image in images)


@pytest.mark.parametrize("name", ["inclusion", "nanojet"])
def test_the_manuals_problems_meet_their_tolerance(cli, examples, name):
    assert cli.json("solve", examples / f"{name}.toml", "--tolerance", 1e-2)["tolerance_met"]


def test_dry_run(cli, examples, tmp_path):
    planned = cli.json("solve", examples / "nanojet.toml", "--dry-run", "--plot", "q.png")
    assert planned["engine"] == planned["forecasts"][0]["engine"] == "boundary"
    assert planned["forecasts"][0]["seconds"] < planned["forecasts"][1]["seconds"]
    assert "constant" in planned["forecasts"][2]["refusal"]
    assert "fields" not in planned
    assert Image.open(tmp_path / "q.png").width > 500


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--order", 10], 2, "-DLIPSCAT_EXTRA_ORDERS=10"),
        (["--tolerance", "nan"], 2, "from 1e-12 to 1e-2"),
        (["--output", "absent/o.npz"], 2, "cannot write"),
        (["--output", "o.mat"], 2, ".npy or .npz"),
        (["--level", 0], 2, "at least 2"),
        (["--max-memory", "10MB"], 3, "max_memory is 10 MB"),
        (["--array", "total"], 2, "FILE.npy"),
        (["--field", -1], 2, "-1"),
        (["--bogus"], 2, "--bogus"),
    ],
)
def test_refusals(cli, examples, flags, status, words):
    if flags[0] == "--order" and any(t["order"] == 10 for t in cli.json("tables")["tables"]):
        pytest.skip("order 10 is compiled in")
    done = cli("solve", examples / "gaussian.toml", *flags, status=status)
    assert words in done.stderr
    assert done.stdout == ""


def test_a_missed_tolerance_gives_the_best_answer_and_status_3(cli, examples):
    result = cli.json(
        "solve",
        examples / "glass-disc.toml",
        "--tolerance",
        1e-12,
        "--max-memory",
        "200MB",
        "--engine=tree",
        status=3,
    )
    assert not result["tolerance_met"]
    assert 1e-12 < result["error_estimate"] < 1e-2


def test_gain_gets_a_warning_unless_quiet(cli, tmp_path):
    (tmp_path / "p.toml").write_text(
        "wavenumber = 1\n[[medium]]\nrectangle = {x = [0, 1], y = [0, 1]}\nindex = [1.5, -0.1]"
    )
    assert "p.toml:4: medium.index: Im q < 0" in cli("solve", "p.toml").stderr
    assert cli("solve", "p.toml", "--quiet").stderr == ""


@pytest.mark.parametrize("name", ["o.npz", "o.h5", "o.png"])
def test_a_failed_write_leaves_the_earlier_file(cli, examples, tmp_path, name):
    (tmp_path / name).write_text("earlier")
    flag = "--plot" if name.endswith("png") else "--output"
    cli(
        "solve",
        examples / "square.toml",
        flag,
        name,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)),
    )
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


def test_progress_on_a_terminal_and_ctrl_c(cli, examples, tmp_path):
    (tmp_path / "o.npz").write_text("earlier")
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [cli.path, "solve", examples / "lens.toml", "--engine=tree", "--output", "o.npz"],
        cwd=tmp_path,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm", "NO_COLOR": "1"},
    )
    shown = os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    time.sleep(0.1)
    shown += os.read(ours, 4096)
    assert b"%" in shown
    assert b"interrupted" in shown
    assert b"\033" not in shown
    assert (tmp_path / "o.npz").read_text() == "earlier"


def test_a_removable_singularity_on_the_grid_keeps_the_results(cli, tmp_path):
    square = "x = [-1, 1], y = [-1, 1]"
    part = f'[[medium]]\nrectangle = {{ {square} }}\ncontrast = "sin(r)/r"'
    grid = f"[output]\ngrid = {{ {square}, count = 3 }}"
    (tmp_path / "p.toml").write_text(f"wavenumber = 1\n{part}\n{grid}")
    cli("solve", "p.toml", "--output", "o.npz")
    arrays = np.load(tmp_path / "o.npz")
    assert np.isfinite(arrays["grid_total"]).all()
    assert np.isnan(arrays["grid_contrast"]).sum() == 1


def test_one_output_does_not_change_another_or_its_permissions(cli, examples, tmp_path):
    (tmp_path / "o.npy").touch(0o600)
    cli("solve", examples / "square.toml", "-o", "o.vtk", "-o", "o.npy")
    assert np.load(tmp_path / "o.npy").shape == (1, 5)
    assert (tmp_path / "o.npy").stat().st_mode & 0o777 == 0o600
    assert len(meshio.read(tmp_path / "o.vtk").points) == 256**2


def test_a_formula_need_not_be_finite_where_it_is_covered(cli, tmp_path):
    def disc(radius, contrast):
        return (
            f"[[medium]]\ndisc = {{ center = [0, 0], radius = {radius} }}\ncontrast = {contrast}\n"
        )

    shell = "wavenumber = 1\ntolerance = 1e-2\n" + disc(0.5, '"sqrt(r - 0.1)"')
    (tmp_path / "p.toml").write_text(shell)
    assert "must be finite" in cli("solve", "p.toml", status=2).stderr
    (tmp_path / "p.toml").write_text(shell + disc(0.2, 1))
    assert cli.json("solve", "p.toml")["tolerance_met"]


def test_too_little_address_space_is_an_error_and_no_hang(cli, examples):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (700 << 20, 700 << 20))

    flags = ["solve", examples / "gaussian.toml", "--threads", 4]
    assert (
        "ulimit -v" in cli(*flags, status=3, preexec_fn=limit, env={"OMP_NUM_THREADS": "1"}).stderr
    )


def test_elements_that_both_send_and_receive(cli, examples, tmp_path):
    problem = (examples / "square.toml").read_text().split("[[incident]]")[0]
    ring = "{ radius = 1, count = 4 }"
    problem += f"[[incident]]\nsources = {ring}\n[output]\nring = {ring}\n"
    (tmp_path / "p.toml").write_text(problem)
    assert "allow_on_source" in cli("solve", "p.toml", status=2).stderr
    (tmp_path / "p.toml").write_text(problem + "allow_on_source = true")
    cli("solve", "p.toml", "--wavelength", 2, "--output", "o.npz")
    arrays = np.load(tmp_path / "o.npz")
    assert arrays["wavenumber"] == pytest.approx(np.pi)
    assert np.array_equal(np.isnan(arrays["total"]), np.eye(4))
    assert np.allclose(arrays["scattered"], arrays["scattered"].T, rtol=0, atol=1e-7)
