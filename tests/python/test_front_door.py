"""The Python package as the whole product: files, sweeps, results, pictures and pickles."""

import copy
import inspect
import io
import json
import pickle
import subprocess
import sys
import warnings

import lipscat
import matplotlib
import numpy as np
import pytest
from disc_series import Rod
from lipscat import Curve, Disc, Layer, Material, Medium, PlaneWave, Rectangle, Wall
from lipscat._progress import progress_line
from matplotlib import pyplot

matplotlib.use("agg")

ROD = """wavenumber = 3
[[medium]]
disc = { center = [0, 0], radius = 0.5 }
permittivity = 4
[[incident]]
angle = 0
[[incident]]
source = [1, 0]
[output]
points = [[1, 0], [0, 2]]
allow_on_source = true
far_field = [0, 90]
grid = { x = [-1, 1], y = [-1, 1], count = [3, 4] }
[sweep]
wavelengths = [2, 3]
[resonances]
wavenumbers = [3, 5]
least_quality = 4
"""
SERIES = Rod(0, 0.5, 3, 1, 4)


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "p.toml").write_text(ROD)
    return lipscat.load(tmp_path / "p.toml")


def grating():
    glass = Material.light(2.25, "Hz")
    medium = Medium(period=0.9).add_material(Layer(top=0), glass)
    return medium.add_material(Rectangle((-0.2, 0), (0.2, 0.5)), glass)


def assert_same(results, path):
    with np.load(path) as written:
        assert set(results) == set(written) - {"conventions"}
        for name in results:
            np.testing.assert_allclose(results[name], written[name], atol=1e-6, err_msg=name)


def test_a_loaded_problem_gives_what_the_program_writes(problem, cli, tmp_path):
    fields = problem.solve()
    assert fields[0].scattered(0, 2) == pytest.approx(SERIES.scattered(PlaneWave(), 2j), abs=1e-6)
    assert (
        [own.incident for own in fields]
        == problem.incident
        == [PlaneWave(), lipscat.PointSource((1, 0))]
    )
    for command, results in [
        ("solve", fields.results()),
        ("sweep", problem.sweep()),
        ("resonances", problem.resonances().results()),
    ]:
        cli(command, "p.toml", "-o", "program.npz")
        assert_same(results, tmp_path / "program.npz")
        pickle.loads(pickle.dumps(results)).save(tmp_path / "python.npz")
        assert_same(results, tmp_path / "python.npz")
        results.save(tmp_path / "python.json")
        assert json.loads((tmp_path / "python.json").read_text())
        assert set(results.to_xarray().variables) >= set(results)
    data = fields.results().to_xarray()
    assert data.far_field.sel(far_field_angles=90)[0] == pytest.approx(
        SERIES.far_field(PlaneWave(), np.pi / 2), abs=1e-5
    )
    assert data.grid_total.dims == ("field", "grid_y", "grid_x")


def test_a_sweep_goes_on_in_the_programs_folder(problem, cli, tmp_path):
    cli("sweep", "p.toml", "--folder", "kept")
    before = {path: path.stat().st_mtime_ns for path in (tmp_path / "kept").glob("*[0-9].json")}
    spectrum = problem.sweep(wavelengths=[2, 3, 4], folder=tmp_path / "kept")
    assert spectrum.wavelength == pytest.approx([2, 3, 4])
    assert all(path.stat().st_mtime_ns == time for path, time in before.items())
    assert (len(before), len(list((tmp_path / "kept").glob("*[0-9].json")))) == (2, 3)


@pytest.mark.parametrize("interpolate", [False, True])
def test_a_sweep_follows_a_material_with_a_kink(interpolate):
    def rod(wavenumber):
        return Rod(0, 0.5, wavenumber, 1, 3 + abs(wavenumber - 2.2))

    steps = np.linspace(2, 3, 81 if interpolate else 3)
    spectrum = lipscat.sweep(
        lambda k: rod(k).medium(), steps, PlaneWave(), points=[(0, 2)], interpolate=interpolate
    )
    exact = [rod(k).scattered(PlaneWave(), 2j) for k in steps]
    assert spectrum.scattered[:, 0, 0] == pytest.approx(exact, abs=1e-6)
    assert not interpolate or spectrum.interpolated.sum() > 20


def test_a_batch_is_a_sequence_with_nan_on_its_own_sources():
    sources = [lipscat.PointSource((1, 0)), lipscat.Dipole((0, 0)), PlaneWave()]
    fields = lipscat.solve(SERIES.medium(), 3, sources)
    for values in (fields.total([1, 0], 0), fields.vector([1, 0], 0)[..., 0]):
        assert np.isnan(values).tolist() == [[True, False], [False, True], [False, False]]
    assert len(fields) == 3
    assert fields[-1].total(1, 0) == pytest.approx(fields.total(1, 0)[2], abs=1e-12)
    with pytest.raises(IndexError, match="there are 3 fields"):
        fields[3]


def test_a_batch_is_one_object_to_numpy_and_keeps_its_sources_places():
    place = np.array([0.0, 3.0])
    fields = lipscat.solve(SERIES.medium(), 3, [lipscat.PointSource(place), PlaneWave()])
    place[1] = 4
    assert np.isfinite(fields.total(0, 4)).all()
    both = np.array([fields, fields], dtype=object)
    assert both.shape == (2,)
    assert both[1] is fields


def test_a_spectrum_on_a_substrate_shows_its_cross_sections():
    medium = Medium().add(Layer(top=-1), 1.25).add(Disc((0, 0), 0.3), 1 + 1j)
    ax = lipscat.sweep(medium, [1, 2], PlaneWave(-1), tolerance=1e-2).plot()
    assert [line.get_label() for line in ax.lines] == ["scattering", "extinction", "absorption"]


def test_tables_formulas_and_maps_are_read_as_in_a_file(tmp_path):
    (tmp_path / "n.csv").write_text("wavelength,n,k\n0.4,1.0,0.2\n0.6,2.0,0.4\n")
    table = pickle.loads(pickle.dumps(lipscat.MaterialTable(tmp_path / "n.csv", scale=1000)))
    assert table.permittivity([400, 500]) == pytest.approx([(1 + 0.2j) ** 2, (1.5 + 0.3j) ** 2])
    with pytest.raises(ValueError, match="runs from 0.4 to 0.6"):
        table.index(0.5)
    assert lipscat.Formula("x + 2*y", "wavelength", np.pi)([1, 2], 3) == pytest.approx(
        [7 + 2j, 8 + 2j]
    )
    np.save(tmp_path / "m.npy", [[1.0, 2, 3], [4, 5, 6]])
    assert lipscat.read_map(tmp_path / "m.npy", first_row="top").tolist() == [[4, 5, 6], [1, 2, 3]]
    with pytest.raises(ValueError, match="^read_map.*colour"):
        lipscat.read_map(tmp_path / "m.npy", colour=1)


def test_media_copy_and_pickle_as_they_were_made(problem):
    cells, corners = np.arange(6.0).reshape(2, 3), np.array([(3, 0), (4, 0), (4.0, 1)])
    medium = (
        Medium.in_background(Material.light(2, "Hz"))
        .add(Rectangle((0, 0), (1, 1)), cells, "cubic")
        .add(Curve(lambda t: (2 + 0.4 * np.cos(t), 0.3 * np.sin(t))), lipscat.Formula("x"))
        .add_material(Curve.spline(corners), Material.light(lipscat.Formula("2 + y"), "Hz"))
        .add_wall(Curve.rounded(lipscat.Polygon(corners + 2), 0.1), Wall.conductor("Hz"))
    )
    cells *= 2
    corners += 1
    x, y = np.random.default_rng(0).uniform((-1, -1), (6, 3), (500, 2)).T
    for own in (medium, problem.medium().add(Disc((2, 0), 1), 5), grating()):
        for other in (pickle.loads(pickle.dumps(own)), copy.deepcopy(own)):
            assert np.array_equal(other.contrast(x, y), own.contrast(x, y))
            assert (other.period, repr(other)) == (own.period, repr(own))
    assert pickle.loads(pickle.dumps(problem)).incident == problem.incident
    with pytest.raises(TypeError, match="results()"):
        pickle.dumps(problem.solve())


def test_every_class_has_a_repr():
    for name, kind in inspect.getmembers(lipscat, inspect.isclass):
        assert kind.__repr__ is not object.__repr__, name


@pytest.mark.filterwarnings("ignore")
def test_no_mistake_shows_the_bindings_insides(problem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rod, wave, disc = SERIES.medium(), PlaneWave(), Disc((0, 0), 0.1)
    solver = lipscat.Solver(rod, 1, engine="boundary", tolerance=1e-2)
    field, found = solver.solve([wave]), problem.resonances(tolerance=1e-2)
    calls = [
        (lipscat.solve, rod, 1, wave),
        (lipscat.sweep, rod, [1], wave),
        (lipscat.forecast, rod, 1),
        (lipscat.modes, rod, 1),
        (lipscat.forecast_search, rod, (1, 2), 10),
        (lipscat.incident_field, wave, 1, 0, 0, rod),
        (lambda *given: Medium().add(*given), disc, 1, "pixels"),
        (lambda *given: Medium().add_material(disc, Material(*given)), 1, 1),
        (lambda *given: Medium().add_material(*given), disc, Material(1)),
        (lambda *given: Medium().add_wall(*given), disc, Wall.soft()),
        (lambda *given: lipscat.shape_parameters(lipscat.Ellipse(*given)), (0, 0), (1, 2), 0),
        (lambda *given: lipscat.shape_parameters(Rectangle(*given)), (0, 0), (1, 2)),
        (lambda *given: solver.solve(lipscat.Beam(*given)), 9, (0, 0), 0),
        (lambda *given: solver.solve(lipscat.GuidedMode(*given)), "left", 0),
        (lambda *given: solver.solve(lipscat.PhasedArray(*given)), [wave], 1),
        (lambda *given: solver.solve(lipscat.CustomField(*given)), np.add, None),
        (lambda *given: lipscat.Frequency(*given).wavenumber(), 1e9, 1),
        (lambda *given: lipscat.Poles(*given).permittivity(1), 1, [(1, 0, 1)]),
        (Medium().set_period, 1),
        (Medium.in_background, Material(1)),
        (Material.light, 2, "Ez", 1),
        (Material.sound, 2, 1),
        (Wall.impedance, 1, "Ez"),
        (Curve, np.sin),
        (Curve.spline, [(0, 0), (1, 0), (0, 1)]),
        (Curve.rounded, Rectangle((0, 0), (1, 1)), 0.1),
        (lipscat.Formula, "x", "y", 1),
        (lipscat.load, "p.toml"),
        (lipscat.read_map, "m.npy"),
        (lipscat.MaterialTable, "n.csv", "index", 1),
        (problem.medium, 1),
        (solver.shape_sensitivity, field, 1, 1, 0),
        (solver.block, [0], [0]),
        (field.vector, 1, 1, "Ez"),
        (field.flux, (1, 0), (1, 1)),
        (field.far_field, 0),
        (field.relaxed, 1e-2),
        (field.save, "f.npz"),
        (found.field, 0, 1, 1, 0),
    ]
    for function, *good in calls:
        for k in range(len(good)):
            for bad in (None, "word", (1, 2, 3), 1j, [[1], [2, 3]], disc, {}, -1, []):
                try:
                    function(*good[:k], bad, *good[k + 1 :])
                except (TypeError, ValueError, IndexError) as error:
                    text = str(error)
                    assert "incompatible function" not in text, (function, k, bad)
                    assert "_core" not in text, (function, k, bad)


def test_pictures_have_axes_a_colour_bar_and_outlines(problem):
    fields = problem.solve(tolerance=1e-3)
    ax = fields[0].plot(show="scattered-magnitude")
    image = ax.images[0]
    assert (ax.get_xlabel(), image.colorbar.ax.get_ylabel()) == ("x", "|u_scat|")
    assert image.get_extent() == [-1, 1, -1, 1]
    corner = 0.998 * (1 - 1j)  # the last pixel of the lowest row
    assert image.get_array()[0, -1] == pytest.approx(
        abs(SERIES.scattered(PlaneWave(), corner)), abs=0.02
    )
    assert np.hypot(*ax.collections[0].get_segments()[0].T) == pytest.approx(0.5)
    angles, levels = fields.plot(show="polar").lines[0].get_data()
    assert 10 ** (levels / 20) == pytest.approx(
        abs(SERIES.far_field(PlaneWave(), angles)), abs=0.01
    )
    assert fields[1].plot(show="intensity", log=True, vmin=1e-4).images[0].norm.vmin == 1e-4
    assert grating().plot().images[0].get_array().max() == pytest.approx(1.25)
    orders = lipscat.solve(grating(), 10, PlaneWave(-1), tolerance=1e-3).plot(show="orders")
    assert sum(bar.get_height() for bar in orders.patches) == pytest.approx(1, abs=0.01)
    assert problem.sweep().plot().lines[0].get_xdata() == pytest.approx([2, 3])
    found = problem.resonances(tolerance=1e-3)
    assert found.plot().lines[0].get_ydata() == pytest.approx([own.quality for own in found])
    assert found.plot(index=0).images
    slab = Medium().add(Layer(0, 1), 3)
    assert len(slab.plot(show="modes", wavenumber=3).lines) == len(lipscat.modes(slab, 3))
    pyplot.close("all")


def test_long_work_shows_progress_only_to_a_person(monkeypatch):
    monkeypatch.setattr(progress_line, "PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    for is_terminal, progress in [(True, None), (True, False), (False, None)]:
        screen = type("Screen", (io.StringIO,), {"isatty": lambda _, answer=is_terminal: answer})()
        monkeypatch.setattr(sys, "stderr", screen)
        lipscat.sweep(SERIES.medium(), np.linspace(2, 9, 30), PlaneWave(), progress=progress)
        is_shown = is_terminal and progress is None
        assert ("of 30" in screen.getvalue()) == is_shown
        assert screen.getvalue().endswith(" \r") == is_shown


def test_a_solver_on_a_slow_engine_says_what_to_pass():
    rod = Medium().add(Disc((0, 0), 0.4), 1.25)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(lipscat.EngineWarning, match='boundary.*engine="auto"'):
            lipscat.Solver(rod, 20)
        lipscat.Solver(rod, 20, engine="auto")
        lipscat.Solver(rod, 1, engine="tree", tolerance=1e-2)


def test_the_package_is_the_command_too(problem, cli, tmp_path):
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "lipscat", *words], cwd=tmp_path, capture_output=True
        )

    assert (
        json.loads(run("solve", "p.toml", "--json").stdout)["fields"]
        == cli.json("solve", "p.toml")["fields"]
    )
    assert run("solve", "absent.toml").returncode == 2


def test_walls_are_grey_and_do_not_widen_a_logarithmic_scale():
    road = Medium().add_wall(Layer(top=0), Wall.hard()).add_wall(Disc((0, 1), 0.5), Wall.hard())
    area = Rectangle((-2, -2), (2, 2))
    fields = lipscat.solve(road, 2, [PlaneWave(-1), PlaneWave(-2)], tolerance=1e-3)
    ax = fields.plot(show="magnitude", log=True, area=area, field=1)
    assert "-114.6°" in ax.get_title()
    assert ax.images[0].norm.vmin > 1e-3
    for image in (ax.images[0], road.plot(area=area).images[0]):
        assert image.get_array().mask.mean() == pytest.approx((8 + np.pi / 4) / 16, abs=0.002)
    alone = lipscat.solve(Medium().add(Layer(top=0), 1), 2, lipscat.PointSource((0, 1)))
    with pytest.raises(ValueError, match="nothing is scattered"):
        alone.plot(show="polar")
    pyplot.close("all")


def test_the_vector_is_never_that_of_a_guessed_wave():
    post = Medium().add_wall(Disc((0, 0), 1e-4), Wall.hard())
    field = lipscat.solve(post, 1, PlaneWave())
    for ask in (lambda: field.vector(0, 1), lambda: field.results(points=[(0, 1)], vector=True)):
        with pytest.raises(ValueError, match="for sound or for light"):
            ask()
    with pytest.raises(TypeError, match="True or False"):
        field.results(vector="sound")
    air = Medium.in_background(Material.sound(1, 1)).add_wall(Disc((0, 0), 1e-4), Wall.hard())
    field = lipscat.solve(air, 1, PlaneWave())
    assert field.results(points=[(0, 1)], vector=True).vector[0, 0] == pytest.approx(
        [1, 0], abs=1e-6
    )
    with pytest.raises(ValueError, match="wave is 'Ez'"):
        field.vector(0, 1, "Ez")


@pytest.mark.parametrize(("angle", "words"), [(-60, "in degrees"), (0, "along the grating")])
def test_a_likely_mistake_in_an_angle_gets_a_warning(angle, words):
    with pytest.warns(lipscat.InputWarning, match=words):
        lipscat.forecast(grating(), 5, expected=[PlaneWave(angle)])


def test_hertz_come_back_as_they_were_given(tmp_path):
    (tmp_path / "p.toml").write_text('unit = "mm"\n' + ROD)
    problem, hertz = lipscat.load(tmp_path / "p.toml", tolerance=1e-3), np.arange(100, 130) * 1e9
    spectrum = problem.sweep(frequencies=hertz)
    assert spectrum.frequency.tolist() == hertz.tolist()
    data = spectrum.to_xarray()
    assert data.sel(frequency=110e9).wavenumber == pytest.approx(2 * np.pi * 110e6 / 299792458)
    data = problem.sweep(wavelengths=[2.3, 2.9, 3.1]).to_xarray()
    assert data.sel(wavelength=2.9).wavenumber == pytest.approx(2 * np.pi / 2.9)
    with pytest.raises(ValueError, match="read-only"):
        spectrum.total[0] = 7
    found = problem.resonances(frequencies=(150e9, 230e9)).results()
    assert len(found.frequency) > 0
    assert found.frequency == pytest.approx(found.wavenumber.real * 299792458e3 / (2 * np.pi))
    assert np.all((found.frequency > 150e9) & (found.frequency < 230e9))
