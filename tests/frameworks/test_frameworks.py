"""lipscat.jax and lipscat.torch against differences of the plain solver."""

from pathlib import Path

import jax
import jax.numpy as jnp
import lipscat
import numpy as np
import pytest
import torch
from lipscat import Curve, Disc, Ellipse, GuidedMode, Layer, Material, Medium, PlaneWave, Rectangle

jax.config.update("jax_enable_x64", True)

POINTS = [(1.5, 0.4), (-1.2, 1.1)]
STAR = np.array([(0.5, 0), (0.2, 0.3), (-0.3, 0.4), (-0.45, -0.1), (0.1, -0.4)])
CELLS = 2 + np.arange(6).reshape(2, 3) / 4
SQUARE = Rectangle((-0.5, -0.3), (0.5, 0.3))


def in_water(p, epsilon):
    medium = Medium.in_background(Material.light(1.7, "Hz"))
    medium.add_material(Ellipse((p[0], 0.1), p[1:3], p[3]), Material.light(epsilon, "Hz"))
    medium.add_material(Disc((0, -1), 0.2), Material.light(3, "Hz"))
    return medium.add_wall(Disc((1, -1), p[2]), lipscat.Wall.hard())


def grating(p, epsilon):
    medium = Medium(period=2.5).add(Layer(top=0), 1.25)
    return medium.add(Curve.rounded(Rectangle((-0.3, 0.2), (p[0], p[1])), p[2]), epsilon - 1)


def converter(cells, shift):
    medium = Medium().add_material(Layer(-0.3, 0.3), Material.light(4, "Hz"))
    return medium.add_material(SQUARE, Material.light(cells + shift, "Hz"))


# Each has a medium of a real array and a complex number, their values, and what is asked for.
CASES = {
    "ellipse": (
        in_water,
        [0.1, 0.5, 0.3, 0.4],
        [PlaneWave(), PlaneWave(1)],
        {"points": POINTS, "angles_radians": [1]},
    ),
    "spline": (
        lambda p, n: Medium().add_material(Curve.spline(p), Material.sound(n, 2)),
        STAR,
        [PlaneWave()],
        {"points": POINTS},
    ),
    "grating": (
        grating,
        [0.4, 0.8, 0.1],
        [PlaneWave(-1.2)],
        {"orders": [("transmitted", -1), ("reflected", 0)]},
    ),
    "map": (
        lambda cells, shift: Medium.in_background(Material.light(1.5, "Ez")).add_material(
            SQUARE, Material.light(cells + shift, "Ez")
        ),
        CELLS,
        [PlaneWave()],
        {"points": POINTS},
    ),
    "guide": (
        converter,
        CELLS,
        [GuidedMode()],
        {"modes": [GuidedMode("right"), GuidedMode("left")]},
    ),
}
NUMBER = 2 + 0.2j


def plain_outputs(medium, incident, asked):
    fields = lipscat.solve(
        medium, 2, incident, tolerance=1e-7, tolerance_at="outputs", points=POINTS
    )
    if "points" in asked:
        far = fields.far_field(asked.get("angles_radians", []))
        return np.hstack([fields.total(*np.transpose(POINTS)), far])
    waves = {(o.side, o.order): (o.amplitude, o.efficiency) for o in fields.orders}
    waves |= {GuidedMode(*w.mode[:2]): (w.amplitude, w.power) for w in fields.guided()}
    chosen = [waves[key] for key in next(iter(asked.values()))]
    return np.transpose(
        [amplitude / abs(amplitude) * np.sqrt(power) for amplitude, power in chosen]
    )


@pytest.mark.parametrize("name", CASES)
def test_gradients_match_differences_in_each_convention(name):
    make, start, incident, asked = CASES[name]
    start = np.array(start)
    change, step = np.random.default_rng(0).normal(size=start.shape), 1e-3

    def misfit(outputs):
        return (abs(outputs - (0.3 + 0.5j)) ** 2).sum()

    def slope(along, number):
        ends = [
            misfit(plain_outputs(make(start + t * along, NUMBER + t * number), incident, asked))
            for t in (step, -step)
        ]
        return (ends[0] - ends[1]) / (2 * step)

    def loss(framework, values, number):
        options = {"tolerance": 1e-5, "tolerance_at": "outputs"}
        return sum(
            map(misfit, framework.solve(make(values, number), 2, incident, **asked, **options))
        )

    by_values, by_number = slope(change, 0), complex(slope(0, 1), slope(0, 1j))
    close = {"rel": 2e-3, "abs": 2e-4}
    gradient = jax.value_and_grad(lambda *given: loss(lipscat.jax, *given), (0, 1))
    for function in (gradient, jax.jit(gradient)):
        value, (first, second) = function(jnp.array(start), NUMBER)
        assert float(value) == pytest.approx(
            misfit(plain_outputs(make(start, NUMBER), incident, asked)), **close
        )
        assert float((first * change).sum()) == pytest.approx(by_values, **close)
        assert complex(second) == pytest.approx(by_number.conjugate(), **close)
    first, second = (torch.tensor(np.array(own), requires_grad=True) for own in (start, NUMBER))
    loss(lipscat.torch, first, second).backward()
    assert (first.grad.numpy() * change).sum() == pytest.approx(by_values, **close)
    assert second.grad.item() == pytest.approx(by_number, **close)


def test_jax_maps_over_values_and_builds_jacobians():
    def echo(radius):
        outputs = lipscat.jax.solve(
            Medium().add(Disc((0, 0), radius), 2), 2, PlaneWave(), angles_radians=[0, 3]
        )
        return abs(outputs.far_field)

    low, high = jax.vmap(echo)(jnp.array([0.499, 0.501]))
    assert np.array(jax.jacrev(echo)(0.5)) == pytest.approx(np.array(high - low) / 0.002, rel=1e-3)


def test_what_has_no_derivative_is_refused():
    size = torch.tensor(1.0, requires_grad=True)
    with pytest.raises(TypeError, match="lipscat.torch.solve"):
        lipscat.solve(Medium().add(Disc((0, 0), size), 1), 1, PlaneWave())
    with pytest.raises(TypeError, match="not the wavenumber"):
        lipscat.torch.solve(Medium().add(Disc((0, 0), 1), 1), size, PlaneWave(), points=POINTS)
    slab = Medium().add(Layer(0, size), 1).add(Disc((0, 3), 1), 1)
    with pytest.raises(ValueError, match="layers and leads have no derivatives"):
        lipscat.torch.solve(slab, 1, PlaneWave(-1), points=POINTS).total.abs().sum().backward()


def test_the_manuals_listing_also_runs_in_single_precision():
    page = (Path(__file__).parents[2] / "docs" / "derivatives.md").read_text()
    scope = {}
    exec(page.split("```python")[1].split("```")[0], scope)
    slope = (scope["echo"](0.5001, 2.25) - scope["echo"](0.4999, 2.25)) / 0.0002
    assert float(scope["by_radius"]) == pytest.approx(float(slope), rel=1e-3)
    jax.config.update("jax_enable_x64", False)
    try:
        assert float(jax.grad(scope["echo"])(0.5, 2.25)) == pytest.approx(float(slope), rel=1e-3)
    finally:
        jax.config.update("jax_enable_x64", True)
