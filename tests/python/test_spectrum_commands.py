"""lipscat resonances, materials with poles, and sweeps that interpolate."""

import json

import h5py
import numpy as np
import pytest
from conftest import cases
from PIL import Image
from scipy.special import h1vp, hankel1, jv, jvp

ROD = """tolerance = {tolerance}
[[medium]]
disc = {{ center = [0, 0], radius = 1 }}
permittivity = {permittivity}
"""
BAND = "[resonances]\nwavenumbers = [1.5, 1.7]\nleast_quality = 20\n"
LORENTZ = "{ infinity = 6, poles = [{ plasma = 9, resonance = 5, damping = 0.001 }] }"


def lorentz(wavenumber):
    return 6 + 81 / (25 - wavenumber**2 - 0.001j * wavenumber)


def rod_series(wavenumber, permittivity):
    """The extinction of a rod of radius 1, and the field that it scatters to (2, 0)."""
    n, m, z = np.arange(-25, 26), np.sqrt(permittivity + 0j), wavenumber
    inner = m * jvp(n, m * z) / jv(n, m * z)
    ratio = (inner * jv(n, z) - jvp(n, z)) / (h1vp(n, z) - inner * hankel1(n, z))
    return -4 / z * ratio.real.sum(), (1j**n * ratio * hankel1(n, 2 * z)).sum()


@pytest.fixture
def rod(tmp_path):
    def write(rest="", permittivity=LORENTZ, tolerance=1e-6):
        (tmp_path / "p.toml").write_text(
            ROD.format(permittivity=permittivity, tolerance=tolerance) + rest
        )
        return "p.toml"

    return write


def test_a_listed_resonance_is_saved_and_drawn_and_shows_in_a_sweep(cli, rod, tmp_path):
    outputs = "[output]\npoints = [[0.5, 0], [-0.5, 0]]\n"
    outputs += "grid = { x = [-2, 2], y = [-1, 1], count = [9, 5] }\n"
    files = [flag for name in ["r.npz", "r.h5", "r.csv", "r.json"] for flag in ("-o", name)]
    plots = ["--plot", "poles.png", "--show", "poles", "--plot", "mode.png", "--mode", 1]
    table = cli("resonances", rod(BAND + outputs), *files, *plots).stdout
    (own,) = json.loads((tmp_path / "r.json").read_text())["resonances"]
    pole = complex(*own["wavenumber"])
    assert f"{pole.real:.6f}" in table
    assert "1 resonance with 2 modes" in table
    assert own["quality"] == pytest.approx(-pole.real / (2 * pole.imag))
    arrays = np.load(tmp_path / "r.npz")
    assert arrays["wavenumber"] == [pole] == h5py.File(tmp_path / "r.h5")["wavenumber"][:]
    assert np.genfromtxt(tmp_path / "r.csv", delimiter=",", names=True)["quality"] == own["quality"]
    assert arrays["grid_modes"].shape == (2, 5, 9)
    assert np.allclose(arrays["grid_modes"][:, 2, [5, 3]], arrays["modes"], atol=1e-5)
    assert np.allclose(arrays["modes"][:, 0], -arrays["modes"][:, 1], atol=1e-5)  # its order is 3
    assert all(Image.open(tmp_path / name).width > 500 for name in ["poles.png", "mode.png"])

    # Across the line, the field within the rod is nearly c + r/(κ - pole), which three steps fix.
    steps = pole.real + pole.imag * np.array([-1, 0, 1])
    results = cli.json("sweep", "p.toml", "--wavenumbers", ",".join(map(str, steps)))["results"]
    u = np.array([complex(*result["fields"][0]["total"][0]) for result in results])
    seen = np.linalg.solve(np.transpose([u, steps, np.ones(3)]), u * steps)[0]
    assert abs(seen - pole) < 0.1 * -pole.imag


def test_an_empty_band_says_so_and_flags_override_the_file(cli, rod):
    assert (
        "no resonances from 0.1 to 0.2"
        in cli("resonances", rod(BAND), "--wavenumbers", "0.1:0.2").stdout
    )
    result = cli.json("resonances", "p.toml", "--wavelengths", "4.1:3.7", "--least-quality", 1e4)
    assert (result["resonances"], result["least_quality"]) == ([], 1e4)
    assert result["wavenumbers"] == pytest.approx([2 * np.pi / 4.1, 2 * np.pi / 3.7])


def test_a_point_at_which_a_mode_would_overflow_is_named_and_the_list_is_kept(cli, rod):
    run = cli("resonances", rod(BAND + "[output]\npoints = [[1e6, 0]]", tolerance=1e-3), status=2)
    assert "1 resonance with 2 modes" in run.stdout
    assert "too far away" in run.stderr


def test_a_search_warns_of_gain_and_not_of_incident_waves(cli, rod, tmp_path):
    file = tmp_path / rod("[resonances]\nwavenumbers = { from = 1, to = 1.1 }", "[4, -0.1]")
    file.write_text("period = 3\n" + file.read_text())
    warnings = cli("resonances", file, "--bloch", 0, "--dry-run").stderr
    assert "are not listed" in warnings
    assert "plane wave" not in warnings


def test_a_band_of_thousands_gets_a_forecast(cli, rod):
    forecast = cli.json("resonances", rod(permittivity=9), "--wavenumbers", "10:40", "--dry-run")
    assert forecast["modes"] == pytest.approx(9 * (40**2 - 10**2) / 4, rel=0.1)
    assert forecast["seconds"] > 60


@pytest.mark.parametrize(
    ("rest", "permittivity", "message"),
    [
        ("", 4, "there is no band to search"),
        (BAND, '{ table = "metal.csv" }', "a table has no value at a complex wavenumber"),
        (BAND, '"4 + 1/wavelength"', "poles = [{ plasma"),
        (BAND, "{ poles = [{ plasma = 1, damping = -1 }] }", "damping: it is -1"),
        (BAND, "{ poles = [{ damping = 1 }] }", "plasma"),
        (BAND, "{ infinity = 2 }", "poles"),
        (BAND + "bloch = 1", 4, "has no period"),
        (BAND.replace("20", "0.2"), 4, "must be from 1 to 1e12"),
        (BAND.replace("1.7", "1.5"), 4, "they must differ"),
        (BAND.replace("1.5", "-1"), 4, "must be positive"),
        (f"[background]\npermittivity = {LORENTZ}\n{BAND}", 4, "paint it as a layer"),
    ],
)
def test_bad_files_are_refused_by_name(cli, rod, tmp_path, rest, permittivity, message):
    (tmp_path / "metal.csv").write_text("wl,eps1,eps2\n0.1,4,0\n0.2,4,0\n")
    assert message in cli("resonances", rod(rest, permittivity), status=2).stderr


@cases(2)
def test_an_interpolated_spectrum_is_within_its_estimates(cli, rod, seed):
    random = np.random.default_rng(seed)
    tolerance, start = 10 ** random.uniform(-9, -3), random.uniform(0.5, 2.8)
    is_lossless = seed % 2 == 1
    sweep = f"[sweep]\nwavenumbers = {{ from = {start}, to = {start + 0.5}, count = 600 }}\n"
    sweep += "interpolate = true\n"
    file = rod("[output]\npoints = [[2, 0]]\n" + sweep, 13 if is_lossless else LORENTZ, tolerance)
    results = cli.json("sweep", file)["results"]
    assert 5 < sum(not result["interpolated"] for result in results) < 100
    for result in results:
        (field,), wavenumber = result["fields"], result["wavenumber"]
        extinction, scattered = rod_series(wavenumber, 13 if is_lossless else lorentz(wavenumber))
        assert (
            abs(complex(*field["scattered"][0]) - scattered) <= field["error_estimate"] <= tolerance
        )
        assert field["cross_sections"]["extinction"] == pytest.approx(
            extinction, rel=10 * tolerance
        )


@pytest.mark.parametrize("is_table", [True, False])
def test_a_line_of_a_material_between_the_solves_is_not_passed_over(cli, rod, tmp_path, is_table):
    rows = np.array([[3, 4, 0], [5.5, 4.2, 0], [5.52, 4.2, 2], [5.54, 4.2, 0], [8, 4, 0]])
    np.savetxt(tmp_path / "line.txt", rows)
    material = (
        '{ table = "line.txt" }' if is_table else '[4, "0.1 + exp(-((wavelength - 5.52)/0.04)^2)"]'
    )
    sweep = "[sweep]\nwavelengths = { from = 4, to = 7, count = 901 }\ninterpolate = true\n"
    results = cli.json("sweep", rod("[output]\npoints = [[2, 0]]\n" + sweep, material, 1e-4))
    assert sum(result["interpolated"] for result in results["results"]) > 700
    for result in results["results"]:
        (field,), wavelength = result["fields"], 2 * np.pi / result["wavenumber"]
        permittivity = (
            np.interp(wavelength, rows[:, 0], rows[:, 1:] @ [1, 1j])
            if is_table
            else 4 + 0.1j + 1j * np.exp(-(((wavelength - 5.52) / 0.04) ** 2))
        )
        exact = rod_series(result["wavenumber"], permittivity)[1]
        assert abs(complex(*field["scattered"][0]) - exact) <= field["error_estimate"] <= 1e-4


def test_an_interpolated_grating_passes_an_anomaly_and_resumes(cli, examples, tmp_path):
    sweep = ["sweep", examples / "gratings" / "row-of-rods.toml", "--tolerance", 1e-3]
    cli(*sweep, "--wavenumbers", "2:7:300", "--interpolate", "-o", "s.csv", "-o", "s.npz")
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.sweep/wavenumber*")}
    fitted = cli.json(*sweep, "--wavenumbers", "2:7:300", "--interpolate")["results"]
    assert stored == {
        path: path.stat().st_mtime_ns for path in tmp_path.glob("*.sweep/wavenumber*")
    }
    marks = np.load(tmp_path / "s.npz")["interpolated"]
    assert len(stored) == (marks == 0).sum() < 100
    assert (tmp_path / "s.csv").read_text().count(",true,") == marks.sum() * len(
        fitted[0]["fields"]
    )
    some = [result for result in fitted if result["interpolated"]][::30]
    assert len({len(result["fields"][0]["orders"]) for result in some}) > 1
    steps = ",".join(str(result["wavenumber"]) for result in some)
    solved = cli.json(*sweep, "--wavenumbers", steps, "--folder", "other")["results"]
    for one, other in zip(some, solved, strict=True):
        assert "interpolated" not in other
        for a, b in zip(one["fields"][0]["orders"], other["fields"][0]["orders"], strict=True):
            assert a["amplitude"] == pytest.approx(b["amplitude"], abs=2e-3)
