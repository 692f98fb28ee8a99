"""Derivatives for shapes and constant materials, against a series and against differences."""

from dataclasses import replace

import lipscat
import numpy as np
import pytest
from conftest import cases
from disc_series import derivative, place_beside, random_rod
from lipscat import Curve, Disc, Ellipse, Layer, Material, Medium, Polygon, Rectangle, Wall


@cases(20, also=[119, 342])  # these have a weak scatterer on very few panels
def test_a_rods_derivatives_match_the_series(seed):
    random = np.random.default_rng(seed)
    rod, tolerance = random_rod(random), 10 ** random.uniform(-9, -3)
    source, points, angles = (
        place_beside(rod, random),
        place_beside(rod, random, 2),
        random.uniform(-4, 4, 2),
    )
    incident = [
        lipscat.PlaneWave(random.uniform(-4, 4)),
        lipscat.PointSource((source.real, source.imag)),
    ]
    solver = lipscat.Solver(
        rod.medium(), rod.wavenumber, expected=incident, engine="boundary", tolerance=tolerance
    )
    sensitivity = solver.shape_sensitivity(solver.solve(incident), points.real, points.imag, angles)
    length, far = rod.radius / (1 + rod.wavenumber * rod.radius), np.sqrt(rod.wavenumber)
    weights = np.array([1, 1, far, far])
    steps = [("center", length), ("center", 1j * length), ("radius", length)]
    steps += (
        [] if rod.wall else [(name, abs(getattr(rod, name)) * length / rod.radius) for name in "ab"]
    )
    for k, (name, size) in enumerate(steps):

        def outputs(t, name=name, size=size):
            moved = replace(rod, **{name: getattr(rod, name) + t * size})
            return np.array(
                [[*moved.scattered(f, points), *moved.far_field(f, angles)] for f in incident]
            )

        exact = derivative(outputs, 1e-4) * weights
        found = sensitivity.apply(abs(size) * np.eye(len(steps))[k]) * weights
        assert abs(found - exact).max() <= max(10 * tolerance * max(1, abs(exact).max()), 1e-9)


def material(values):
    a, b = values
    return Material(b / a - 1, a)


STAR = np.array([(0.5, 0), (0.2, 0.3), (-0.3, 0.4), (-0.45, -0.1), (0.1, -0.4)])
LIFT = np.array([0, 0.9])
SHAPES = {
    "ellipse": (lambda p: Ellipse(p[:2], p[2:4], p[4]), [0, 0.9, 0.5, 0.3, 0.4]),
    "rectangle": (lambda p: Rectangle(p[:2], p[2:]), [-0.3, 0.5, 0.4, 1.1]),
    "polygon": (lambda p: Polygon(p.reshape(-1, 2)), STAR + LIFT),
    "spline": (lambda p: Curve.spline(p.reshape(-1, 2)), STAR + LIFT),
    "rounded": (
        lambda p: Curve.rounded(Polygon(p[1:].reshape(-1, 2)), p[0]),
        [0.1, *(STAR + LIFT).flat],
    ),
}


def surroundings(kind, hz):
    """A medium for the shape, what lights it, and the receivers and angles."""
    glass = Material.light(2.25, "Hz" if hz else "Ez")
    glass = Material(glass.contrast, glass.a)
    wave = lipscat.PlaneWave(-1.1)
    if kind == "substrate":
        return Medium().add_material(Layer(top=0), glass), wave, ([1.2], [0.7], [1.0, -2.0])
    if kind == "grating":
        return Medium(period=2.3).add_material(Layer(top=0), glass), wave, ()
    if kind == "guide":
        return Medium().add_material(Layer(-0.3, 0.2), glass), lipscat.GuidedMode(), ()
    if kind == "overlap":
        return Medium().add_material(Disc((0.4, 0.6), 0.33), glass), wave, ([1.2], [0.7], [1.0])
    return Medium(), wave, ([1.2, 0], [0.7, 0.9], [1.0])


def outputs_of(field, asked):
    direct = [*field.total(*asked[:2]), *field.far_field(asked[2])] if asked else []
    return np.array(direct + [own.amplitude for own in [*field.guided(), *field.orders]])


@pytest.mark.filterwarnings("ignore::lipscat.GainWarning")
@cases(5)
def test_each_shape_in_each_surrounding_matches_differences(seed):
    random = np.random.default_rng(seed)
    make, start = list(SHAPES.values())[seed % 5]
    kind = ["free", "substrate", "grating", "guide", "overlap"][(seed + seed // 5) % 5]
    hz, is_wall = random.random() < 0.5, kind != "free" and random.random() < 0.25
    count, wavenumber = np.size(start), random.uniform(1, 3)
    epsilon = complex(random.uniform(1.5, 5), random.uniform(0, 0.5))
    values = np.array([*np.ravel(start), *((1 / epsilon, 1) if hz else (1, epsilon))])
    change = random.normal(size=count + 2) + 1j * np.r_[np.zeros(count), random.normal(size=2)]
    change[count:] *= 0 if is_wall else abs(values[count:])

    def solved(t, tolerance=1e-9):
        medium, incident, asked = surroundings(kind, hz)
        own = values + t * change
        region = make(own[:count].real)
        if is_wall:
            medium.add_wall(region, Wall.hard() if hz else Wall.soft())
        else:
            medium.add_material(region, material(own[count:]))
        solver = lipscat.Solver(
            medium, wavenumber, expected=[incident], engine="boundary", tolerance=tolerance
        )
        return solver, solver.solve(incident), asked

    step = 1e-4
    exact = (outputs_of(*solved(step)[1:]) - outputs_of(*solved(-step)[1:])) / (2 * step)
    assert lipscat.shape_parameters(make(values[:count].real)) == pytest.approx(values[:count].real)
    solver, field, asked = solved(0, 1e-6)
    sensitivity = solver.shape_sensitivity(field, *asked)
    whole = np.r_[np.zeros(5 * (kind == "overlap")), change[: count + 2 * (not is_wall)]]
    assert sensitivity.apply(whole) == pytest.approx(exact, abs=1e-4 * max(1, abs(exact).max()))
    weights = random.normal(size=(len(exact), 2)) @ [1, 1j]
    assert np.vdot(sensitivity.adjoint(weights), whole) == pytest.approx(
        np.vdot(weights, exact), abs=3e-4 * max(1, abs(exact).max())
    )


def test_what_has_no_shape_derivatives_is_refused():
    medium, wave = Medium().add(Rectangle((0, 0), (0.3, 0.3)), 1), lipscat.PlaneWave()
    solver = lipscat.Solver(medium, 1, engine="elements", tolerance=1e-3)
    with pytest.raises(ValueError, match="needs the boundary engine"):
        solver.shape_sensitivity(solver.solve(wave), 1, 0)
    other = lipscat.Solver(medium, 1, engine="boundary")
    with pytest.raises(ValueError, match="another solver"):
        other.shape_sensitivity(solver.solve(wave), 1, 0)
    with pytest.raises(ValueError, match="has 3 values"):
        other.shape_sensitivity(other.solve(wave), 1, 0).apply([1, 2, 3])
