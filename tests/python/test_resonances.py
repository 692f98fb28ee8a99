"""Resonances against the zeros of series and closed forms, and against identities."""

import json
import warnings

import lipscat
import numpy as np
import pytest
from conftest import cases
from lipscat import Disc, Material, Medium, Rectangle, Wall
from resonance_series import LayeredDisc, film_resonances
from scipy.special import hankel1, jv

pytestmark = pytest.mark.filterwarnings("error::lipscat.ToleranceWarning")


def layer(bottom, top):
    return Rectangle((-np.inf, bottom), (np.inf, top))


def log_between(random, least, most):
    return least * (most / least) ** random.uniform()


def each_mode(found):
    return [own for own in found for _ in range(own.multiplicity)]


def assert_are(found, exact, accuracy=3e-14):
    """Each is listed as often as it occurs, within its estimate, and nothing else is."""
    rest = each_mode(found)
    assert len(rest) == len(exact), (found, sorted(exact, key=np.real))
    for value in exact:
        nearest = min(rest, key=lambda own: abs(own.wavenumber - value))
        assert abs(nearest.wavenumber / value - 1) <= nearest.error_estimate + accuracy, found
        rest.remove(nearest)


def assert_agree(found, other, factor=1):
    exact = [factor * own.wavenumber for own in each_mode(other)]
    assert exact
    assert_are(found, exact, other.summary.error_estimate)


def medium_of(disc, center=(0, 0)):
    polarization = "Hz" if disc.is_hz else "Ez"

    def at(wavenumber):
        medium = Medium.in_background(Material.light(disc.background, polarization))
        for radius, given in reversed(list(zip(disc.radii, disc.permittivities, strict=True))):
            permittivity = given(wavenumber) if callable(given) else given
            medium.add_material(Disc(center, radius), Material.light(permittivity, polarization))
        if disc.admittance is not None:
            z = 1 / disc.admittance if disc.admittance else None
            wall = Wall.hard() if z is None else Wall.soft() if z == 0 else Wall.impedance(z)
            medium.add_wall(Disc(center, disc.radii[0]), wall)
        return medium

    return at


@cases(4)
def test_random_layered_discs_have_the_roots_of_their_series(seed):
    random = np.random.default_rng(seed)
    size = log_between(random, 1e-3, 1e3)
    radii = size * np.cumprod([1, *random.uniform(0.4, 0.9, random.integers(3))])[::-1]
    losses = random.choice([0, 0, 1], len(radii)) * log_between(random, 1e-8, 0.3)
    permittivities = list(random.uniform(1, 14, len(radii)) + 1j * losses)
    disc = LayeredDisc(list(radii), permittivities, random.uniform() < 0.5, random.choice([1, 1.8]))
    if len(radii) > 1 and not disc.is_hz and random.uniform() < 0.5:
        disc.admittance = random.choice([0, np.inf, 0.2 + 0.5j])
    index = np.sqrt(max(disc.background, *np.real(permittivities)))
    top = random.uniform(2, 14) / (index * size)
    band = (top * random.uniform(0.6, 0.95), top)
    least_quality = log_between(random, 1, 100)
    tolerance = log_between(random, 1e-11, 1e-3)
    medium = medium_of(disc, size * random.uniform(-3, 3, 2))
    found = lipscat.resonances(medium, band, least_quality, tolerance=tolerance)
    assert_are(found, disc.resonances(band, least_quality, int(1.5 * top * index * size) + 6))


@pytest.mark.parametrize(
    "name",
    [
        *["ring", "drude-tube", "square-cavity"],
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ["disc-over-glass", "gallery-disc", "graded-well"]
        ),
    ],
)
def test_known_resonances(cli, root, name):
    result = cli.json("resonances", root / "examples" / "resonances" / f"{name}.toml")
    answer = json.loads((root / "tests" / "references" / "resonances" / f"{name}.json").read_text())
    found = [
        lipscat.Resonance(
            complex(*own["wavenumber"]), own["quality"], own["multiplicity"], own["error_estimate"]
        )
        for own in result["resonances"]
    ]
    exact = [
        complex(*own["wavenumber"])
        for own in answer["resonances"]
        for _ in range(own["multiplicity"])
    ]
    assert_are(found, exact, answer["accuracy"])
    assert result["error_estimate"] <= result["tolerance"]


@pytest.mark.slow
def test_the_tree_and_the_grid_agree_on_a_bump():
    bump = Medium().add(
        Rectangle((-1, -1), (1, 1)), lambda x, y: 30 * np.exp(-20 * (x**2 + 1.2 * y**2))
    )
    tree, grid = (
        lipscat.resonances(bump, (3.3, 3.6), 10, tolerance=1e-4, engine=engine)
        for engine in ["tree", "grid"]
    )
    assert_agree(tree, grid)


def test_a_quality_of_a_million_millions_is_found_and_told_from_lower_ones():
    disc = LayeredDisc([1], [12])
    band = (6.0, 6.1)
    exact = disc.resonances(band, 1e11, 25)
    found = lipscat.resonances(medium_of(disc), band, 1e11, tolerance=1e-12)
    assert_are(found, exact)
    assert found[0].quality == pytest.approx(-exact[0].real / (2 * exact[0].imag), rel=0.05)


@pytest.mark.parametrize(("engine", "wall"), [("boundary", Wall.soft()), ("elements", Wall.hard())])
def test_a_closed_box_has_its_eigenvalues_and_its_wall_has_none(engine, wall):
    block = Disc((0.4, 0.5), 1) if engine == "boundary" else layer(-np.inf, 1.3)
    medium = Medium().add_wall(block, wall).add(Rectangle((0, 0), (1, 1)), 0)
    least = 1 if engine == "boundary" else 0
    exact = [np.pi * np.hypot(m, n) for m in range(least, 5) for n in range(least, 5)]
    found = lipscat.resonances(medium, (6, 9.6), 100, tolerance=1e-7, engine=engine)
    assert_are(found, [value for value in exact if 6 < value < 9.6])
    assert all(own.quality > 1e6 for own in found)


def test_a_slit_that_a_wall_hides_is_searched_too():
    medium = (
        Medium().add_wall(Disc((0.5, 0), 0.8), Wall.hard()).add(Rectangle((0, 0), (1, 0.05)), 0)
    )
    assert_are(lipscat.resonances(medium, (3, 3.3), 100, tolerance=1e-5), [np.pi])


def test_a_wall_alone_has_no_resonance_at_its_inner_eigenvalues():
    for wall in [Wall.soft(), Wall.hard()]:
        assert len(lipscat.resonances(Medium().add_wall(Disc((0, 0), 1), wall), (1.5, 3.5), 3)) == 0


@cases(2)
def test_a_film_with_a_period_has_the_modes_of_each_order(seed):
    random = np.random.default_rng(seed)
    polarization, engine = random.choice(["Ez", "Hz"]), ["boundary", "elements"][seed % 2]
    permittivities = [random.choice([1, 2.1]), random.uniform(4, 12), 1]
    period, thickness = random.uniform(0.7, 1.3), random.uniform(0.15, 0.5)
    bloch = random.choice([0, np.pi / period, *random.uniform(-9, 9, 2)])
    medium = Medium(period=period)
    medium.add_material(layer(-np.inf, 0), Material.light(permittivities[0], polarization))
    film = Rectangle((0, 0), (period, thickness))
    medium.add_material(film, Material.light(permittivities[1], polarization))
    top = random.uniform(3, 7)
    band, least_quality = (top * random.uniform(0.75, 0.9), top), log_between(random, 1.5, 50)
    found = lipscat.resonances(
        medium, band, least_quality, bloch=bloch, engine=engine, tolerance=1e-7
    )
    alongs = bloch + 2 * np.pi / period * np.arange(-9, 10)
    is_hz = polarization == "Hz"
    assert_are(
        found, film_resonances(permittivities, thickness, is_hz, alongs, band, least_quality)
    )


@pytest.mark.slow
def test_two_engines_agree_on_a_grating_across_an_anomaly():
    medium = Medium(period=1).add(layer(-np.inf, 0), 1.1).add(Rectangle((0, 0), (0.6, 0.4)), 8)
    boundary, elements = (
        lipscat.resonances(medium, (3.3, 4.2), 8, bloch=0.9, engine=engine, tolerance=1e-6)
        for engine in ["boundary", "elements"]
    )
    assert_agree(boundary, elements)


def test_mirrors_keep_the_even_and_the_odd_modes_of_a_pair():
    def rod():
        return Medium().add(Disc((0, 0.6), 0.5), 9)

    halves = [
        own
        for wall in [Wall.soft(), Wall.hard()]
        for own in each_mode(
            lipscat.resonances(rod().add_wall(layer(-np.inf, 0), wall), (3, 3.4), tolerance=1e-6)
        )
    ]
    pair = lipscat.resonances(rod().add(Disc((0, -0.6), 0.5), 9), (3, 3.4), tolerance=1e-6)
    assert len(halves) >= 4
    assert_are(pair, [own.wavenumber for own in halves], max(own.error_estimate for own in halves))


def test_a_mode_of_a_grating_solves_the_equation_and_repeats_with_its_phase():
    medium = Medium(period=1).add(Disc((0.1, 0), 0.3), 7)
    found = lipscat.resonances(medium, (4.0, 4.6), 10, bloch=0.7, tolerance=1e-8)
    step, wavenumber = 1e-3, found[0].wavenumber
    for x, y, permittivity in [(0.2, 0.1, 8), (0.55, -0.2, 1), (0.3, 1.5, 1)]:
        xs = x + np.array([0, step, -step, 0, 0, 3])
        (u,), _ = found.field(0, xs, y + np.array([0, 0, 0, step, -step, 0]), 1e-6)
        laplacian = (u[1:5].sum() - 4 * u[0]) / step**2
        assert laplacian == pytest.approx(-(wavenumber**2) * permittivity * u[0], abs=1e-2)
        assert u[5] == pytest.approx(u[0] * np.exp(3j * 0.7), abs=2e-6)
        assert abs(u[0]) > 1e-2


def test_turning_and_scaling_a_medium_only_scales_its_resonances():
    def search(size, angle):
        medium = Medium().add(
            lipscat.Ellipse((size, 0), (0.6 * size, 0.5 * size), angle), 8 + 0.01j
        )
        return lipscat.resonances(medium, (4 / size, 4.8 / size), 15, tolerance=1e-9)

    assert_agree(search(1e-6, 0.8), search(1, 0), 1e6)


@pytest.mark.slow
def test_a_map_in_a_stack_rings_as_its_rectangles_do():
    def search(medium):
        return lipscat.resonances(
            medium.add(layer(-np.inf, 0), 1.1), (3.3, 3.8), 12, tolerance=1e-5
        )

    pixels = search(Medium().add(Rectangle((0, 0.2), (1, 1)), np.array([[11, 9], [11, 9]])))
    blocks = Medium().add(Rectangle((0, 0.2), (1, 1)), 9).add(Rectangle((0, 0.2), (0.5, 1)), 11)
    assert pixels.summary.engine == "elements"
    assert_agree(pixels, search(blocks))


def test_the_modes_of_a_disc_are_its_bessel_functions():
    disc = LayeredDisc([1], [9], is_hz=True)
    (exact, _) = disc.resonances((3.2, 3.3), 300, 8)
    found = lipscat.resonances(medium_of(disc), (3.2, 3.3), 300, tolerance=1e-7)
    order = min(range(9), key=lambda m: abs(disc.mismatch(m, exact) / hankel1(m, exact)))
    random = np.random.default_rng(0)
    # So many points take the fast sums, and only some of them are compared.
    r, angle = random.uniform(0, 4, 12_000), random.uniform(0, 7, 12_000)
    radial = np.where(r < 1, jv(order, 3 * exact * r), 0) + np.where(
        r < 1, 0, hankel1(order, exact * r) * jv(order, 3 * exact) / hankel1(order, exact)
    )
    basis = np.transpose([radial * np.cos(order * angle), radial * np.sin(order * angle)])
    values, estimate = found.field(0, r * np.cos(angle), r * np.sin(angle))
    weights = np.linalg.lstsq(basis, values.T, rcond=None)[0]
    assert abs(basis @ weights - values.T).max() <= estimate <= 1e-7
    assert np.linalg.cond(weights) < 3
    assert 0.3 < abs(values).max() < 5


@pytest.mark.slow
def test_a_doubt_keeps_to_the_pole_of_a_material():
    dye = lipscat.Poles(4, [(1, 1.43, 0.02)])
    with pytest.warns(lipscat.ToleranceWarning, match="may be missing"):
        found = lipscat.resonances(medium_of(LayeredDisc([1], [dye.permittivity])), (1, 2))
    ((start, end),) = found.doubts
    assert 1.2 < start < 1.43 < end < 1.6


@pytest.mark.slow
def test_poles_without_end_leave_a_doubt():
    """The plasmons of a rod crowd toward the wavenumber at which its permittivity is -1."""
    metal = lipscat.Poles(1, [(2**0.5, 0, 0.002)])
    medium = medium_of(LayeredDisc([0.3], [metal.permittivity], is_hz=True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = lipscat.resonances(medium, (0.995, 1.005), 50, tolerance=1e-4)
    assert not found.summary.tolerance_met
    assert any(start < 1 <= end for start, end in found.doubts)
    assert "may be missing" in str(caught[0].message)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wavenumbers": (2, 1)}, "the band is from 2 to 1"),
        ({"wavenumbers": (0, 1)}, "must be positive"),
        ({"wavenumbers": (1, 2, 3)}, r"must be \(from, to\)"),
        ({"wavenumbers": (1e3, 1e5)}, "same unit"),
        ({"least_quality": 0.5}, "least_quality is 0.5; it must be from 1 to 1e12"),
        ({"bloch": 1}, "has no period"),
        ({"level": 3}, "level is 3"),
        ({"engine": "grid"}, "use the engine"),
        ({"medium": Medium(period=1).add(Disc((0, 0), 0.2), 1)}, "bloch is missing"),
        ({"medium": Medium().add(layer(0, 1), 1)}, "only layers"),
    ],
)
def test_bad_input_is_named(arguments, message):
    usual = {"medium": Medium().add(Disc((0, 0), 1), 3), "wavenumbers": (1, 2)}
    with pytest.raises(ValueError, match=message):
        lipscat.resonances(**usual | arguments)


def test_a_search_reports_one_rising_fraction_and_can_be_cancelled():
    medium, seen = Medium().add(Disc((0, 0), 1), 8), []

    def progress(phase, fraction):
        seen.append((phase, fraction))
        return fraction < 0.3

    forecast = lipscat.forecast_search(medium, (5, 9))
    assert forecast.modes == pytest.approx((9**2 - 5**2) * 9 / 4, rel=0.1)
    with pytest.raises(lipscat.Cancelled):
        lipscat.resonances(medium, (5, 9), progress=progress)
    assert seen == sorted(seen)
    assert {phase for phase, _ in seen} == {"search"}
