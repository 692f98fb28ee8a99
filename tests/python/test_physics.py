"""Dipoles, Purcell factors, the in-plane field, backscatter and physical units."""

import lipscat
import numpy as np
import pytest
from conftest import cases
from disc_series import Rod, place_beside, random_rod
from scipy.constants import c, epsilon_0
from scipy.special import h1vp, hankel1, jv, jvp


def xy(place):
    return np.real(place), np.imag(place)


@cases(24)
def test_dipoles_and_sources_beside_a_rod_match_the_series(seed):
    random = np.random.default_rng(seed)
    rod, angle = random_rod(random), random.uniform(-4, 4)
    place, points = place_beside(rod, random), place_beside(rod, random, 5)
    tolerance = 10 ** random.uniform(-10, -3)
    source, dipole = lipscat.PointSource(xy(place)), lipscat.Dipole(xy(place), angle)
    fields = lipscat.solve(rod.medium(), rod.wavenumber, [source, dipole], tolerance=tolerance)
    outline = rod.center + rod.radius * np.exp(1j * np.arange(40))
    size = abs(lipscat.incident_field(dipole, rod.wavenumber, *xy(outline))).max()
    error = abs(fields[1].scattered(*xy(points)) - rod.scattered(dipole, points)).max()
    assert error <= fields.error_estimate[1] * size <= tolerance * size
    # Alone, Im G is 1/4 at a source, and its second derivative is κ²/8.
    exact = [
        1 + 4 * rod.scattered(source, place).imag,
        1 + 8 * rod.scattered_slope(dipole, place, angle).imag,
    ]
    factor = fields.purcell()
    assert np.all(abs(factor.value - exact) <= factor.error_estimate)
    assert factor.error_estimate[0] < 100 * tolerance


@cases(2)
def test_the_elements_agree_with_the_boundary_engine_on_dipoles(seed):
    random = np.random.default_rng(seed)
    glass = lipscat.Material.light(random.uniform(1.5, 6), ["Ez", "Hz"][seed % 2])
    medium = lipscat.Medium().add_material(lipscat.Rectangle((-0.5, -0.3), (0.5, 0.3)), glass)
    inside, outside = random.uniform(-0.2, 0.2, 2), random.uniform(0.6, 2, 2)
    dipoles = [lipscat.Dipole(place, random.uniform(0, 6)) for place in (inside, outside)]
    wavenumber = random.uniform(0.5, 6)
    rough, exact = (
        lipscat.solve(medium, wavenumber, dipoles, engine=engine, tolerance=tolerance)
        for engine, tolerance in [("elements", 1e-3), ("boundary", 1e-7)]
    )
    assert np.all(
        abs(rough.purcell().value - exact.purcell().value) <= rough.purcell().error_estimate
    )
    assert rough.total(-1, 1) == pytest.approx(exact.total(-1, 1), abs=1e-3)


@pytest.mark.parametrize("engine", ["tree", "grid"])
def test_a_dipole_is_the_limit_of_two_sources_on_the_smooth_engines(engine):
    medium = lipscat.Medium().add(lipscat.Disc((0, 0), 1), lipscat.Formula("exp(-20*r^2)"))
    x, y, angle, step = 1.2, 0.3, 0.7, 0.01 * np.array([1, -1, 2, -2])
    sources = [lipscat.PointSource((x + s * np.cos(angle), y + s * np.sin(angle))) for s in step]
    pairs = lipscat.PhasedArray(sources, np.array([8, -8, -1, 1]) / (12 * step[0] * 3))
    fields = lipscat.solve(
        medium, 3, [lipscat.Dipole((x, y), angle), pairs], engine=engine, tolerance=1e-5
    )
    u = fields.total([0, 0.3, -2], [0, 0.2, 1])
    assert abs(u[0] - u[1]).max() < 1e-5


@cases(8)
def test_a_mirror_changes_the_power_as_the_image_does(seed):
    random = np.random.default_rng(seed)
    height, angle, sign = 10 ** random.uniform(-1, 1), random.uniform(0, 3), (-1) ** seed
    wall = lipscat.Wall.hard() if sign > 0 else lipscat.Wall.soft()
    medium = lipscat.Medium().add_wall(lipscat.Layer(top=0), wall)
    fields = [lipscat.PointSource((0.3, height)), lipscat.Dipole((0.3, height), angle)]
    factor = lipscat.solve(medium, 2, fields, tolerance=1e-8).purcell()
    j0, j2 = hankel1([0, 2], 4 * height).real
    along, across = np.cos(angle) ** 2, np.sin(angle) ** 2
    exact = [1 + sign * j0, 1 + sign * (along * (j0 + j2) - across * (j0 - j2))]
    assert np.all(abs(factor.value - exact) <= factor.error_estimate)
    assert np.all(factor.error_estimate < 1e-5)


def test_a_source_within_a_rod_is_compared_with_its_own_material():
    # At the centre, only the harmonics 0 and 1 come back from the outline.
    index, z = 2, 1.3
    medium = lipscat.Medium().add_material(lipscat.Disc((0, 0), 1), lipscat.Material.light(4, "Hz"))
    n = np.array([0, 1])
    outer = index * h1vp(n, z) / hankel1(n, z)
    back = (outer * hankel1(n, index * z) - h1vp(n, index * z)) / (
        jvp(n, index * z) - outer * jv(n, index * z)
    )
    fields = [lipscat.PointSource((0, 0)), lipscat.Dipole((0, 0), 1)]
    factor = lipscat.solve(medium, z, fields, tolerance=1e-8).purcell()
    assert np.all(abs(factor.value - 1 - back.real) <= factor.error_estimate)
    assert np.all(factor.error_estimate < 1e-5)


@cases(12)
def test_the_vector_and_the_backscatter_match_the_series(seed):
    random = np.random.default_rng(seed)
    rod, wave = random_rod(random), lipscat.PlaneWave(random.uniform(-4, 4))
    field = lipscat.solve(rod.medium(), rod.wavenumber, wave, tolerance=1e-8)
    back = rod.far_field(wave, wave.angle_radians + np.pi)
    assert field.backscatter() == pytest.approx(
        2 * np.pi * abs(back) ** 2, abs=1e-7 / rod.wavenumber
    )
    points = place_beside(rod, random, 4)
    bare = np.exp(1j * rod.wavenumber * (points * np.exp(-1j * wave.angle_radians)).real)
    vx, vy = (
        bare * np.cos(wave.angle_radians - way) - 1j * rod.scattered_slope(wave, points, way)
        for way in (0, np.pi / 2)
    )
    # Power flows along E × H, and along the particle velocity.
    for name, exact in {"sound": (vx, vy), "Ez": (vy, -vx), "Hz": (-vy, vx)}.items():
        assert field.vector(*xy(points), name) == pytest.approx(np.transpose(exact), abs=1e-6)


def test_the_electric_field_in_a_thin_rod_is_that_of_electrostatics():
    medium = lipscat.Medium().add_material(lipscat.Disc((0, 0), 1), lipscat.Material.light(5, "Hz"))
    field = lipscat.solve(medium, 1e-3, lipscat.PlaneWave())
    assert field.vector(0, 0) == pytest.approx([0, 2 / (1 + 5)], abs=1e-4)


RADAR = """unit = "mm"
frequency = 3e9
tolerance = 1e-8
polarization = "Hz"
[[medium]]
disc = { center = [0, 0], radius = 20 }
permittivity = 9
conductivity = 0.4
[[incident]]
angle = 30
[[incident]]
dipole = { position = [40, 10], angle = 90 }
[output]
points = [[50, 0]]
backscatter = true
vector = true
"""


def test_a_file_takes_hertz_siemens_and_dipoles(cli, tmp_path):
    (tmp_path / "p.toml").write_text(RADAR)
    result = cli.json("solve", "p.toml")
    omega = 2 * np.pi * 3e9
    epsilon = 9 + 0.4j / (omega * epsilon_0)
    rod, dipole = Rod(0, 20, omega / c / 1000, 1 / epsilon), lipscat.Dipole((40, 10), np.pi / 2)
    assert result["wavenumber"] == pytest.approx(rod.wavenumber, rel=1e-14)
    wave, lit = result["fields"]
    back = rod.far_field(lipscat.PlaneWave.from_degrees(30), np.radians(210))
    assert wave["backscatter"] == pytest.approx(2 * np.pi * abs(back) ** 2, rel=1e-6)
    assert lit["purcell"] == pytest.approx(
        1 + 8 * rod.scattered_slope(dipole, 40 + 10j, np.pi / 2).imag, abs=1e-6
    )
    assert np.shape(wave["vector"]) == (1, 2, 2)
    frequency = lipscat.Frequency(3e9, 1e-3)
    assert frequency.wavenumber() == pytest.approx(rod.wavenumber, rel=1e-14)
    assert frequency.permittivity(9, [0, 0.4]) == pytest.approx([9, epsilon], rel=1e-9)
    cli("sweep", "p.toml", "--frequencies", "2e9,3e9", "-o", "s.npz")
    with np.load(tmp_path / "s.npz") as swept:
        assert swept["frequency"] == pytest.approx([2e9, 3e9], rel=1e-14)
        assert swept["backscatter"][1, 0] == pytest.approx(wave["backscatter"], rel=1e-6)


def test_sound_loses_the_decibels_that_the_file_says(cli, tmp_path):
    (tmp_path / "p.toml").write_text("""unit = "mm"
frequency = 2e6
background = { speed = 1500, density = 1000 }
[[medium]]
rectangle = { x = [-inf, inf], y = [-inf, 0] }
speed = 1600
attenuation = 0.7
density = 1050
[[incident]]
angle = -90
[output]
points = [[0, -1], [0, -11]]
""")
    near, far = (complex(*u) for u in cli.json("solve", "p.toml")["fields"][0]["total"])
    assert 20 * np.log10(abs(near / far)) == pytest.approx(0.7 * 2, rel=1e-6)
    assert far / near / abs(far / near) == pytest.approx(
        np.exp(2j * np.pi * 2e6 * 0.01 / 1600), abs=1e-6
    )
    index = lipscat.Frequency.index(1600, 0.7, 1500)
    assert np.exp(10j * index * lipscat.Frequency(2e6, 1e-3).wavenumber(1500)) == pytest.approx(
        far / near
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('unit = "mm"', "", "unit"),
        ('"mm"', '"inch"', "inch"),
        ("3e9", "-1", "frequency"),
        ("conductivity = 0.4", "speed = 1500", "speed"),
        ("conductivity = 0.4", "attenuation = 1", "attenuation"),
        ("[40, 10]", "[20, 0]", "dipole"),
    ],
)
def test_physical_keys_are_refused_by_name(cli, tmp_path, old, new, words):
    (tmp_path / "p.toml").write_text(RADAR.replace(old, new))
    assert words in cli("solve", "p.toml", status=2).stderr


@pytest.mark.slow
def test_pictures_are_drawn_in_three_formats_with_ranges_and_scales(cli, tmp_path):
    (tmp_path / "p.toml").write_text(RADAR.replace("1e-8", "1e-3"))
    cli(
        "solve",
        "p.toml",
        "--plot",
        "a.svg",
        "--show",
        "polar",
        "--plot",
        "b.pdf",
        "--show",
        "contrast",
    )
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()[:300]
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")
    pictures = set()
    for flags in [(), ("--log",), ("--range", "0.1:0.5")]:
        cli("solve", "p.toml", "--plot", "c.png", "--show", "magnitude", *flags)
        pictures.add((tmp_path / "c.png").read_bytes())
    assert len(pictures) == 3
    assert "--range" in cli("solve", "p.toml", "--plot", "c.png", "--range", "2:1", status=2).stderr
