"""The Python package."""

import copy
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
import weakref

import lipscat
import numpy as np
import pytest
from scipy.special import h1vp, hankel1, jv, jvp

ROD = lipscat.Disc((0, 0), 0.3)
SQUARE = lipscat.Rectangle((-0.5, -0.5), (0.5, 0.5))


@pytest.fixture(scope="module")
def solver():
    return lipscat.Solver(lipscat.Medium.from_contrast(ROD, 1.25), 5, tolerance=1e-4)


def test_a_rod_against_its_bessel_series(solver):
    n, inner = (
        np.arange(-12, 13),
        1.5 * jvp(np.arange(-12, 13), 2.25) / jv(np.arange(-12, 13), 2.25),
    )
    ratio = (inner * jv(n, 1.5) - jvp(n, 1.5)) / (h1vp(n, 1.5) - inner * hankel1(n, 1.5))
    field = solver.solve(lipscat.PlaneWave())
    assert field.scattered(1, 0) == pytest.approx((1j**n * ratio * hankel1(n, 5)).sum(), abs=1e-4)
    assert field.cross_sections().scattering == pytest.approx(
        0.8 * (abs(ratio) ** 2).sum(), rel=1e-3
    )


def test_shapes_broadcast(solver):
    one = solver.solve(lipscat.PlaneWave(1))
    two = solver.solve(
        [
            lipscat.CustomField(lambda x, y: np.exp(5j * (x * np.cos(1) + y * np.sin(1)))),
            lipscat.PointSource((2, 0)),
        ]
    )
    x, y = np.linspace(1, 2, 4), np.array([[0.5], [1], [3]])
    assert np.shape(one.total(1, 0)) == ()
    assert two.total(x, y).shape == (2, 3, 4)
    assert two.total(x, y)[0, 2, 1] == pytest.approx(one.total(x[1], 3), abs=1e-6)
    assert one.total_gradient(x, y).shape == (3, 4, 2)
    assert two.far_field(0.5).shape == two.error_estimate.shape == (2,)
    assert one.density().shape == solver.weights.shape == solver.nodes.shape[:1]
    assert one.total([], []).shape == (0,)
    assert solver.solve([]).density().size == 0


def test_matrix_and_own_right_hand_side():
    small = lipscat.Solver(
        lipscat.Medium.from_contrast(SQUARE, [[1, 2j], [0.5, 1]]),
        3,
        order=8,
        level=1,
        tolerance=1e-10,
    )
    right = np.random.default_rng(0).normal(size=(2, 256))
    assert np.allclose(
        small.solve_density(right) @ small.block(range(256), range(256)).T, right, atol=1e-9
    )


def test_arrays_have_y_rising():
    medium = lipscat.Medium.from_contrast(SQUARE, np.array([[1, 2, 3], [4, 5, 6]], order="F"))
    assert medium.contrast([0.4, -0.4, 9], [-0.4, 0.4, 0]).tolist() == [3, 4, 0]


def test_errors(solver):
    with pytest.raises(ValueError, match='no option "tolerence"'):
        lipscat.Solver(lipscat.Medium.from_contrast(ROD, 1), 5, tolerence=1e-3)
    with pytest.raises(ZeroDivisionError):
        lipscat.Solver(lipscat.Medium.from_contrast(ROD, lambda x, y: 1 // 0), 5)
    with pytest.raises(MemoryError, match="max_memory"):
        lipscat.Solver(lipscat.Medium.from_contrast(SQUARE, 1), 500, max_memory="50MB")
    with pytest.raises(lipscat.Cancelled):
        lipscat.Solver(lipscat.Medium.from_contrast(ROD, 1), 5, progress=lambda *_: np.False_)
    with pytest.warns(lipscat.ToleranceWarning):
        solver.solve(lipscat.PointSource((0.05, 0.02)))


def test_other_threads_run_and_ctrl_c_stops_the_work():
    phases = []
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        lipscat.Solver(
            lipscat.Medium.from_contrast(SQUARE, 1),
            200,
            progress=lambda phase, _: phases.append(phase),
        )
    assert "estimate" not in phases


def test_examples(examples, tmp_path):
    def run(name, *arguments):
        return subprocess.run(
            [sys.executable, examples / name, *arguments],
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    assert "-0.987981+0.606003j" in run("gaussian.py")
    # Waves cannot resolve the edges of the phantom, and an empty map would score 1.
    assert float(run("inverse.py", tmp_path / "found.png").split()[-1]) < 0.3
    assert (tmp_path / "found.png").stat().st_size > 5000


def test_a_solver_in_a_reference_cycle_is_collected():
    class Model:
        def __init__(self):
            self.solver = lipscat.Solver(lipscat.Medium.from_contrast(SQUARE, self.contrast), 2)

        def contrast(self, x, y):
            return 0.5 * np.exp(-60 * (x**2 + y**2))

    model = Model()
    field = model.solver.solve(lipscat.CustomField(lambda x, y: np.exp(2j * x)))
    plane = model.solver.solve(lipscat.PlaneWave()).total(1, 0)
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert field.total(1, 0) == pytest.approx(plane)
    del field
    gc.collect()
    assert alive() is None


def test_inputs_can_be_sent_to_other_processes():
    triangle = pickle.loads(pickle.dumps(lipscat.Polygon(np.array([[0, 0], [1, 0], [0, 1]]))))
    medium = lipscat.Medium.from_contrast(triangle, 2)
    assert medium.contrast([0.2, 0.8], 0.5).tolist() == [2, 0]


def test_one_call_with_materials_plans_and_forecasts():
    medium = lipscat.Medium.in_background(lipscat.Material.light(2, "Hz"))
    medium.add_material(lipscat.Disc((0, 0), 0.3), lipscat.Material.light(2, "Hz"))
    assert medium.background_index() == pytest.approx(2**0.5)
    assert medium.bounds() == lipscat.Rectangle((-0.3, -0.3), (0.3, 0.3))
    # The part is of the background's material, so it scatters nothing.
    array = lipscat.PhasedArray([lipscat.Beam(0.5), lipscat.PointSource((1, 1))], [1, 2j])
    alone = lipscat.incident_field(array, 3, 0.1, 0.2, medium)
    assert lipscat.solve(medium, 3, array).total(0.1, 0.2) == alone
    medium.add_material(SQUARE, lipscat.Material.light(4, "Hz"))
    field = lipscat.solve(medium, 3, [lipscat.PlaneWave()] * 2, tolerance=1e-3)
    assert field.summary.engine == lipscat.forecast(medium, 3)[0].engine == "boundary"
    assert field.error_estimate_at(1, 0).shape == (2,)
    assert not field.relaxed(1e-2).tolerance_met
    planned = lipscat.plan(medium, 3)
    assert planned.leaves.shape == (0, 4)
    assert planned.summary.unknowns % len(lipscat.planned_mesh(medium, 3)) == 0


def test_gain_gets_a_warning():
    with pytest.warns(lipscat.GainWarning, match="part 0 has Im q < 0"):
        lipscat.solve(
            lipscat.Medium.from_contrast(SQUARE, 1 - 0.1j), 1, lipscat.PlaneWave(), tolerance=1e-2
        )


def test_the_library_prints_nothing(capfd):
    lipscat.Solver(lipscat.Medium.from_contrast(SQUARE, -3), 2).solve(lipscat.PlaneWave()).density()
    assert capfd.readouterr() == ("", "")


def test_a_map_solver_keeps_rows_and_columns_apart():
    # The map is oblong, so a transposed array anywhere would change the finite difference.
    random = np.random.default_rng(3)
    start, change = random.uniform(0, 0.3, (2, 4, 6))
    waves = [lipscat.PlaneWave(0), lipscat.PlaneWave(2)]
    receivers = ([1.0, 0.2, -0.9], [0.1, 1.1, -0.7])
    medium = lipscat.Medium.from_contrast(SQUARE, start)
    solver = lipscat.MapSolver(medium, 4, waves, tolerance=1e-5)
    derivative = solver.sensitivity(*receivers)
    slope = derivative.apply(change)
    gradient = derivative.adjoint(slope)
    assert (slope.shape, gradient.shape) == ((2, 3), (4, 6))
    assert np.vdot(gradient, change) == pytest.approx(np.vdot(slope, slope), rel=1e-4)

    step, ends = 0.02, []
    for sign in (1, -1):
        solver.update(start + sign * step * change)
        ends.append(solver.fields.total(*receivers))
    assert (ends[0] - ends[1]) / (2 * step) == pytest.approx(slope, abs=1e-3)
    with pytest.raises(ValueError, match=r"shape \(6, 4\); it needs \(4, 6\)"):
        solver.update(start.T)


def test_polarizations_are_not_mixed():
    rod, light = lipscat.Disc((0, 0), 0.3), lipscat.Material.light
    in_hz = lipscat.Medium.in_background(light(1.77, "Hz"))
    with pytest.raises(ValueError, match="is Ez, but the medium so far is in Hz"):
        in_hz.add_material(rod, light(4, "Ez"))
    as_material = copy.copy(in_hz).add_material(rod, light(2 * 1.77, "Hz"))
    fields = [lipscat.solve(m, 3, lipscat.PlaneWave()) for m in [in_hz.add(rod, 1), as_material]]
    assert fields[0].total(0.5, 0) == pytest.approx(fields[1].total(0.5, 0), abs=2e-6)


def test_numpy_drops_nothing_in_silence():
    medium, wave = lipscat.Medium.from_contrast(SQUARE, 0.5), lipscat.PlaneWave()
    field = lipscat.solve(medium, np.complex128(2), wave, tolerance=1e-2)
    masked = np.ma.masked_greater([[1, 2], [3, 1e20]], 5)
    for words, call in {
        "wavenumber has the value": lambda: lipscat.solve(medium, np.complex128(2 + 1j), wave),
        "radius has the value": lambda: medium.add(lipscat.Disc((0, 0), np.complex64(1j)), 1),
        "angles_radians has the value": lambda: field.far_field(np.array([0, 1j])),
        "contrast has 1 masked": lambda: medium.add(SQUARE, masked),
        "x has 1 masked": lambda: field.total(masked, 0),
        "result has 1 masked": lambda: lipscat.Medium.from_contrast(
            SQUARE, lambda x, _: np.ma.sqrt(x)
        ).contrast([-0.1, 0.1], 0),
    }.items():
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_of_a_medium_is_its_own(duplicate):
    medium = lipscat.Medium.from_contrast(SQUARE, lambda x, _: 1 + x)
    other = duplicate(medium).add(lipscat.Disc((0, 0), 0.1), 3)
    assert (medium.contrast(0, 0), other.contrast(0, 0)) == (1, 3)
    del medium
    assert other.contrast(0.25, 0) == 1.25


def test_a_density_in_other_units_than_the_backgrounds_gets_a_warning():
    tissue = lipscat.Material.sound(0.97, 1050)
    with pytest.warns(RuntimeWarning, match="the density is 1050"):
        lipscat.Medium().add_material(SQUARE, tissue)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        lipscat.Medium.in_background(lipscat.Material.sound(1, 1000)).add_material(SQUARE, tissue)
