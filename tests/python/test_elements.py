"""Maps in which the coefficient a varies, from Python and from the command line."""

import lipscat
import numpy as np
import pytest

MAP = """
wavelength = 1
polarization = "Hz"
[[medium]]
rectangle = { x = [-0.3, 0.3], y = [-0.3, 0.3] }
permittivity = { file = "m.npy" }
[output]
points = [[0.5, 0.1]]
"""


def test_corners_that_put_the_tolerance_out_of_reach_are_named(cli, tmp_path):
    np.save(tmp_path / "m.npy", np.random.default_rng(1).uniform(1, 4, (12, 12)))
    (tmp_path / "p.toml").write_text(MAP)
    missed = cli("solve", "p.toml", "--json", "--max-memory", "200MB", status=3)
    assert '"limit":"corners"' in missed.stdout
    reach = float(missed.stderr.split("far field the error is about ")[1].split(",")[0])
    met = cli.json("solve", "p.toml", "--tolerance-at", "outputs", "--tolerance", reach)
    assert met["engine"] == "elements"


def test_a_map_of_sound_equals_its_cells_as_parts():
    index, density = np.array([[1.2, 0.7 + 0.1j]]), np.array([[1.1, 1.9]])
    whole = lipscat.Rectangle((0, 0), (0.4, 0.3))
    mapped = lipscat.Medium().add_material(whole, lipscat.Material.sound(index, density))
    parts = lipscat.Medium()
    for k in range(2):
        cell = lipscat.Rectangle((0.2 * k, 0), (0.2 * k + 0.2, 0.3))
        parts.add_material(cell, lipscat.Material.sound(index[0, k], density[0, k]))
    found = lipscat.solve(mapped, 5, lipscat.PlaneWave(1), tolerance=1e-3)
    exact = lipscat.solve(parts, 5, lipscat.PlaneWave(1), engine="boundary")
    assert abs(found.total(0.2, 0.3) - exact.total(0.2, 0.3)) <= found.error_estimate
    with pytest.raises(ValueError, match=r"index and density have the shapes \(1, 2\) and"):
        lipscat.Material.sound(index, density.T)


def test_the_gradient_of_an_order_matches_differences():
    random = np.random.default_rng(2)
    start, change = random.uniform(1, 3, (2, 2, 3))
    region = lipscat.Rectangle((0, 0), (0.6, 0.2))
    medium = lipscat.Medium(period=0.8).add_material(region, lipscat.Material.light(start, "Hz"))
    solver = lipscat.MapSolver(
        medium, 6, lipscat.PlaneWave(-1.4), tolerance=1e-5, tolerance_at="outputs"
    )
    gradient = solver.coefficient_sensitivity().adjoint([0, 1])
    assert gradient.shape == (2, 2, 3)

    def transmitted(step):
        solver.update_coefficients(1 / start + step * change, 1)
        return solver.fields.orders[1].amplitude

    difference = (transmitted(2e-3) - transmitted(-2e-3)) / 4e-3
    assert np.vdot(gradient[0], change) == pytest.approx(difference, rel=2e-3)


@pytest.mark.parametrize(
    ("value", "message"),
    [(0, "density is 0 in row 0, column 1"), (np.nan, "density is nan"), (-2, "is negative")],
)
def test_a_bad_density_is_named(cli, tmp_path, value, message):
    np.save(tmp_path / "map.npy", [[1.0, value]])
    (tmp_path / "p.toml").write_text(
        "wavenumber = 5\n[[medium]]\nrectangle = { x = [0, 1], y = [0, 1] }\nindex = 1.2\n"
        'density = { file = "map.npy" }\n'
    )
    assert message in cli("solve", "p.toml", status=2).stderr
