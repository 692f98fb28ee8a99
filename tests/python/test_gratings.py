"""Gratings against exact answers and identities. LIPSCAT_CASES=first:count draws others."""

import math
import os

import lipscat
import numpy as np
import pytest
from conftest import cases
from grating_series import Corrugation, RowOfRods, Stuff
from lipscat import Disc, Material, Medium, PlaneWave, Polygon, Rectangle, Wall

KAPPA = 2 * math.pi
HARD = Stuff(admittance=0)
pytestmark = pytest.mark.filterwarnings("ignore::lipscat.GainWarning")


class Draw:
    """Random materials, angles and tolerances, for a wavelength of 1."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.physics = self.pick("Ez", "Hz", "sound")

    def __call__(self, low, high):
        return self.random.uniform(low, high)

    def spread(self, low, high):
        return math.exp(self(math.log(low), math.log(high)))

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def stuff(self, *kinds):
        kind = self.pick(*kinds)
        if kind == "wall":
            return Stuff(admittance=self.pick(np.inf, 0, complex(self(0, 2), self(-1, 1))))
        index = complex(1 if kind == "air" else self(1.1, 3.5))
        if kind == "lossy":
            index += 1j * self.spread(1e-6, 0.5)
        if kind == "gain":
            index -= 1j * self.spread(1e-4, 0.02)
        if kind == "metal" and self.physics != "sound":
            index = complex(self(0.1, 0.5), self(2.5, 7))
        if self.physics == "sound" and kind != "air":
            return Stuff(index, 1 / self.spread(0.2, 5))
        return Stuff(index, 1 / index**2 if self.physics == "Hz" else 1)

    def angle(self, period, source, *others):
        """From above: any, a flat one, or one at or near which an order grazes. Says if exactly."""
        kind = self.pick("any", "any", "flat", "at", "at", "near")
        if kind == "flat":
            return -self.spread(1e-6, 0.1), False
        clear = [s for s in (source, *others) if s.admittance is None and s.index.imag == 0]
        along = self.pick(-1, 1) * self.pick(*clear).index.real
        cosines = [(along + m / period) / source.index.real for m in range(-500, 500) if m]
        cosines = [cosine for cosine in cosines if abs(cosine) < 0.99]
        if kind == "any" or not cosines:
            return -self(0.05, math.pi - 0.05), False
        offset = 0 if kind == "at" else self.pick(-1, 1) * self.spread(1e-9, 1e-2)
        return -math.acos(self.pick(*cosines)) + offset, kind == "at"


def paint(medium, region, stuff):
    if stuff.admittance is None:
        return medium.add_material(region, Material(stuff.index**2 - 1, stuff.a))
    if np.isinf(stuff.admittance):
        return medium.add_wall(region, Wall.soft())
    hard = stuff.admittance == 0
    return medium.add_wall(region, Wall.hard() if hard else Wall.impedance(1 / stuff.admittance))


def efficiencies(field):
    return {(own.side, own.order): own.efficiency for own in field.orders}


def hold_to(exact, finer, medium, angle, tolerance, x, y, flip=1, **options):
    """Solves, with the medium upside down if `flip` is -1, and compares all outputs."""
    field = lipscat.solve(medium, KAPPA, PlaneWave(flip * angle), tolerance=tolerance, **options)
    values, orders = finer.field(x, y), finer.orders()
    # The series is as good as it agrees with a coarser one.
    doubt = 2 * abs(exact.field(x, y) - values).max(axis=1) + 1e-13
    bound = field.error_estimate
    assert field.tolerance_met
    assert bound <= tolerance
    assert abs(field.total(x, flip * y) - values[0]).max() <= bound + doubt[0]
    gradient = field.total_gradient(x, flip * y).T * [[1], [flip]]
    steepness = max(KAPPA * max(1, abs(values[0]).max()), abs(values[1:]).max())
    assert abs(gradient - values[1:]).max() <= 10 * bound * steepness + doubt[1:].max()
    assert efficiencies(field).keys() == orders.keys()
    coarser = exact.orders()
    unsure = sum(abs(coarser[key][1] - orders[key][1]) for key in orders) + 1e-13
    for own in field.orders:
        amplitude, efficiency = orders[own.side, own.order]
        change = 2 * abs(coarser[own.side, own.order][0] - amplitude)
        assert abs(own.amplitude - amplitude) <= bound + doubt[0] + change
        assert abs(own.efficiency - efficiency) <= 10 * bound + 2 * unsure
    lost = 1 - sum(efficiency for _, efficiency in orders.values())
    assert abs(field.power_shares().absorptance - lost) <= 10 * bound + 2 * unsure
    return field


@cases(8)
def test_a_row_of_rods_among_layers_matches_its_series(seed):
    draw = Draw(seed)
    period = draw.spread(0.01, 3)
    radius = period * draw(0.03, 0.33)
    around = draw.stuff("air", "air", "clear")

    def layers(*kinds):
        if draw(0, 1) < 0.4:
            return [(around, np.inf)]
        films = [
            (
                draw.stuff("clear", "clear", "lossy", "metal"),
                min(period, 1) * draw.spread(1e-3, 0.3),
            )
            for _ in range(draw.pick(0, 0, 1, 3))
        ]
        return [(around, radius + period * draw(0.13, 0.5)), *films, (draw.stuff(*kinds), np.inf)]

    above, below = layers("air", "clear"), layers("clear", "lossy", "metal", "wall")
    rod = draw.stuff("clear", "clear", "lossy", "metal", "wall", "gain")
    angle, grazing = draw.angle(period, above[-1][0], below[-1][0], around)
    flip, middle = draw.pick(1, 1, -1), period * draw.pick(0, 0, 2)
    medium = paint(Medium(period=period), Rectangle.layer(), around)
    for sign, own in [(flip, above), (-flip, below)]:
        for (stuff, _), start in zip(own[1:], np.cumsum([size for _, size in own[:-1]])):
            side = {"bottom": start} if sign > 0 else {"top": -start}
            paint(medium, Rectangle.layer(**side), stuff)
    paint(medium, Disc((middle, 0), radius), rod)
    given = (KAPPA, period, angle, radius, rod, above, below)
    exact, finer = (RowOfRods(*given, more, grazing) for more in (0, 8))
    low, high = (
        outside.height + (outside.sign * 3 * period if len(outside.layers) == 1 else 0)
        for outside in (finer.bottom, finer.top)
    )
    t = draw.random.uniform(0, 2 * math.pi, 10)
    rim = radius * (1 + np.array([1e-6, -1e-6, 1e-2, -1e-2, -0.5] * 2))
    x = np.r_[rim * np.cos(t), draw.random.uniform(-5, 5, 20) * period]
    y = np.r_[rim * np.sin(t), draw.random.uniform(0.999 * low, 0.999 * high, 20)]
    y[-10:] = draw.random.uniform(0.999 * finer.bottom.height, 0.999 * finer.top.height, 10)
    hold_to(exact, finer, medium, angle, draw.spread(1e-10, 1e-2), x, y, flip)


@cases(8)
def test_a_wavy_interface_matches_its_series(seed):
    draw = Draw(1000 + seed)
    period = draw.spread(0.01, 100 if "LIPSCAT_CASES" in os.environ else 5)
    height = min(0.25 * period / (2 * math.pi), 0.15) * draw(0.1, 1)
    above = draw.stuff("air", "air", "clear")
    below = draw.stuff("clear", "clear", "lossy", "wall", "metal" if period < 10 else "wall")
    angle, grazing = draw.angle(period, above, below)
    depth = 2 * height + min(period, 1) * draw(0.01, 0.3)
    start = period * draw(-1, 1)

    def outline(t):
        """Along the top, and back around the other three sides."""
        side, share = divmod(t * 2 / math.pi, 1)
        x = start + period * [share, 1, 1 - share, 0, 0][int(side)]
        top = height * math.sin(2 * math.pi * x / period)
        return x, top + (-depth - top) * [0, share, 1, 1 - share, 0][int(side)]

    medium = paint(Medium(period=period), Rectangle.layer(), above)
    paint(medium, Rectangle.layer(top=-depth * draw.pick(1, 0.7)), below)
    paint(medium, lipscat.Curve(outline), below)
    given = (KAPPA, period, angle, height, above, below)
    exact, finer = (Corrugation(*given, more, grazing) for more in (0, 6))
    x = draw.random.uniform(-2, 2, 20) * period
    aside = (
        draw.random.choice([-1, 1], 20) * min(period, 1) * 10 ** draw.random.uniform(-6, 0.5, 20)
    )
    y = finer.surface(x) + aside
    at_outputs = {"tolerance_at": "outputs", "points": np.c_[x, y]} if seed % 3 == 0 else {}
    hold_to(exact, finer, medium, angle, draw.spread(1e-10, 1e-2), x, y, **at_outputs)


def random_scene(draw):
    """A period, layers, and parts with corners that may cut them and overlap their own copies."""
    period = draw.spread(0.05, 2)
    size = min(period, 0.6)
    layers = [(Rectangle.layer(top=0), draw.stuff("air", "clear", "clear", "lossy", "wall"))]
    if draw(0, 1) < 0.5:
        layers.append((Rectangle.layer(0, size * draw(0.1, 0.4)), draw.stuff("clear", "lossy")))
    parts = []
    # A corner that touches its own copy could pinch a hard wall, which is refused.
    touching = draw.pick(False, False, True)
    for _ in range(draw.pick(1, 1, 2)):
        x, y = period * draw(-1, 1), draw.pick(0, size * draw(-0.5, 0.5))
        width = period * (1 if touching else draw.pick(draw(0.2, 0.8), draw(1.1, 1.4)))
        height = size * draw(0.2, 1)
        corners = [(x, y), (x + width, y), (x + width * draw(0.2, 0.8), y + height)]
        if width < period:
            corners[2:] = [(x + width, y + height), (x + width * draw.pick(0, 0.2), y + height)]
        stuff = draw.stuff("clear", "clear", "lossy", "clear" if touching else "wall")
        parts.append((np.array(corners), stuff))

    def medium(shift=0.0, copies=1):
        whole = Medium(period=copies * period)
        for region, stuff in layers:
            paint(whole, region, stuff)
        for corners, stuff in parts:
            for n in range(copies):
                paint(whole, Polygon(corners + np.array([shift + n * period, 0])), stuff)
        return whole

    return period, medium


@cases(4)
def test_power_reciprocity_a_shift_and_twice_the_period(seed):
    draw = Draw(2000 + seed)
    period, medium = random_scene(draw)
    tolerance = draw.spread(1e-8 if "LIPSCAT_CASES" in os.environ else 1e-4, 1e-2)
    angle, _ = draw.angle(period, Stuff(1 + 0j))

    def solve(whole, direction):
        field = lipscat.solve(whole, KAPPA, PlaneWave(direction), tolerance=tolerance)
        assert field.tolerance_met
        assert abs(sum(field.power_shares()) - 1) <= 10 * field.error_estimate
        return field

    field = solve(medium(), angle)
    chosen = draw.pick(*(own for own in field.orders if abs(math.sin(own.angle_radians)) > 1e-7))
    back = solve(medium(), chosen.angle_radians + math.pi)
    bound = field.error_estimate + back.error_estimate
    assert abs(efficiencies(back)[chosen.side, chosen.order] - chosen.efficiency) <= 10 * bound

    shift, copies = period * draw(-3, 3), draw.pick(1, 2)
    other = solve(medium(shift, copies), angle)
    bound = field.error_estimate + other.error_estimate
    amplitudes = {(own.side, copies * own.order): own.amplitude for own in field.orders}
    for own in other.orders:
        turn = np.exp(-2j * math.pi * own.order * shift / (copies * period))
        assert abs(own.amplitude - turn * amplitudes.get((own.side, own.order), 0)) <= bound
    x, y = period * draw.random.uniform(-2, 2, (2, 40))
    moved = other.total(x + shift, y) * np.exp(-1j * KAPPA * math.cos(angle) * shift)
    assert abs(moved - field.total(x, y)).max() <= bound


@cases(4)
def test_a_part_that_fills_the_period_is_a_layer(seed):
    draw = Draw(3000 + seed)
    period, thickness = draw.spread(0.01, 10), draw.spread(1e-4, 1)
    floor, film = draw.stuff("air", "clear", "metal", "wall"), draw.stuff("clear", "lossy", "metal")
    angle, _ = draw.angle(period, Stuff(1 + 0j), floor, film)
    start, tolerance = draw(-1, 1), draw.spread(1e-10, 1e-2)
    part = Rectangle((start, 0), (start + period * draw.pick(1, 1.5), thickness))
    grating, stack = (
        lipscat.solve(
            paint(paint(medium, Rectangle.layer(top=0), floor), region, film),
            KAPPA,
            PlaneWave(angle),
            tolerance=tolerance,
        )
        for medium, region in [
            (Medium(period=period), part),
            (Medium(), Rectangle.layer(0, thickness)),
        ]
    )
    assert grating.tolerance_met
    x, y = draw.random.uniform(-2, 2, (2, 30)) * [[period], [thickness]]
    bound = grating.error_estimate + stack.error_estimate
    assert abs(grating.total(x, y) - stack.total(x, y)).max() <= bound
    assert grating.power_shares() == pytest.approx(stack.power_shares(), abs=10 * bound)
    assert all(abs(own.amplitude) <= bound for own in grating.orders if own.order != 0)


def lamellar(period, width, height, ridge, floor, polarization):
    medium = Medium(period=period)
    medium.add_material(Rectangle.layer(top=0), Material.light(floor, polarization))
    return medium.add_material(
        Rectangle((0, 0), (width, height)), Material.light(ridge, polarization)
    )


def test_a_fine_grating_is_an_effective_layer():
    # In Ez its permittivity is the mean, to second order in the period.
    medium = lamellar(0.01, 0.004, 0.1, 3, 2.25, "Ez")
    layer = Medium().add(Rectangle.layer(top=0), 1.25).add(Rectangle.layer(0, 0.1), 0.8)
    shares = [
        lipscat.solve(own, KAPPA, PlaneWave(-1), tolerance=1e-6).power_shares()
        for own in (medium, layer)
    ]
    assert shares[0] == pytest.approx(shares[1], abs=3e-5)


def test_a_sharp_resonance_reflects_all_and_keeps_its_digits():
    # A row of thin rods guides a wave just beyond grazing, and at its resonance transmits nothing.
    period, radius, rod, air = 0.7, 0.02, Stuff(2 + 0j), [(Stuff(1 + 0j), np.inf)]

    def series(cosine, more=0):
        return RowOfRods(KAPPA, period, -math.acos(cosine), radius, rod, air, air, more)

    def transmitted(depth):
        return series(1 / period - 1 - depth**2).orders()["transmitted", 0][0]

    # As a function of the order's decay, that amplitude is a ratio of two linear ones.
    depths = np.array([0.011, 0.012, 0.013])
    for _ in range(3):
        values = np.array([transmitted(depth) for depth in depths])
        slope, zero, _ = np.linalg.solve(np.c_[depths, -np.ones(3), values], values * depths)
        depths = (zero / slope).real + np.array([-1e-4, 0, 1e-4])
    cosine = 1 / period - 1 - depths[1] ** 2
    medium = paint(Medium(period=period), Disc((0, 0), radius), rod)
    x, y = np.array([0.1, 0.3, 0.01]), np.array([0.0, 5.0, 0.0])
    field = hold_to(series(cosine), series(cosine, 8), medium, -math.acos(cosine), 1e-7, x, y)
    assert field.power_shares().reflectance > 0.9999
    assert abs(field.total(0.1, 0)) > 30


@pytest.mark.parametrize(
    "parts",
    [
        [(Disc((0, 0), 0.3), Stuff())],
        [(Rectangle((0, 0), (1, 0.2)), HARD)],
        [(Rectangle((0.1, 0), (0.6, 0.2)), HARD)],
        [(Rectangle.layer(top=0), HARD), (Rectangle((0.1, 0), (0.6, 0.3)), HARD)],
        [(Rectangle.layer(top=-1), HARD), (Rectangle((0.1, 0), (0.6, 0.3)), HARD)],
        [(Rectangle.layer(-0.1, 0), HARD), (Disc((0, 0.3), 0.2), Stuff(1.5))],
    ],
)
def test_a_grazing_wave_that_nothing_scatters_is_left_out_as_in_the_limit(parts):
    medium = Medium(period=1)
    for region, stuff in parts:
        paint(medium, region, stuff)
    x, y = np.array([0.2, 0.8, 0.9, 0.45]), np.array([0.6, 0.1, -0.5, 3])
    # The field changes in proportion to the grazing orders' wavenumber along y.
    fields = [
        lipscat.solve(medium, KAPPA * math.hypot(1, beta), PlaneWave(-math.pi / 2), tolerance=1e-4)
        for beta in (0, 1e-3, 2e-3)
    ]
    at, near, farther = (field.total(x, y) for field in fields)
    assert fields[0].tolerance_met
    assert abs(at - (2 * near - farther)).max() < 3e-3


def test_rounding_beside_an_anomaly_is_told():
    medium = paint(Medium(period=2), Disc((0, 0), 0.3), Stuff(1.5))
    at, beside = (PlaneWave(-math.pi / 3 + offset) for offset in (0, 2e-14))
    assert lipscat.solve(medium, KAPPA, at, tolerance=1e-11).tolerance_met
    with pytest.warns(lipscat.ToleranceWarning, match="double precision"):
        field = lipscat.solve(medium, KAPPA, beside, tolerance=1e-11)
    assert 1e-10 < field.error_estimate < 1e-7


def test_a_batch_has_each_angles_own_orders():
    medium = lamellar(0.9, 0.4, 0.2, 2.25, 2.25, "Ez")
    waves = [PlaneWave.from_degrees(degrees) for degrees in (-90, -30, 150)]
    solver = lipscat.Solver(medium, KAPPA, tolerance=1e-4, engine="boundary", solver="hodlr")
    batch = solver.solve(waves)
    for j, wave in enumerate(waves):
        alone = efficiencies(lipscat.solve(medium, KAPPA, wave, tolerance=1e-4))
        for key, values in efficiencies(batch).items():
            assert values[j] == pytest.approx(alone.get(key, 0), abs=2e-3)
    # The power through one period is the transmitted share of what a period receives.
    flux = batch.flux((3.1, -0.3), (4.0, -0.3)).value
    assert flux[0] == pytest.approx(0.9 * batch.power_shares().transmittance[0], abs=1e-3)
    assert medium.contrast([9.1, -0.1], 0.1) == pytest.approx([1.25, 0])


def test_a_period_without_parts_has_the_stacks_one_order():
    medium = Medium(period=1.7).add(Rectangle.layer(top=0), 1.25)
    for own in (medium, medium.__copy__().add(Disc((0, -1), 0.3), 1.25)):
        field = lipscat.solve(own, KAPPA, PlaneWave.from_degrees(-90), tolerance=1e-10)
        amplitudes = {
            (o.side, o.order): o.amplitude for o in field.orders if abs(o.amplitude) > 1e-10
        }
        assert amplitudes == pytest.approx({("reflected", 0): -0.2, ("transmitted", 0): 0.8})
