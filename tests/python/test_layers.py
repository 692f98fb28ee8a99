"""Layers and leads, as the program and the package offer them."""

import json
import math

import lipscat
import numpy as np
import pytest

SLAB = """wavelength = 1
tolerance = 1e-3
[[medium]]
rectangle = { x = [-inf, inf], y = [0, 0.2] }
index = 2
"""
NOTCH = SLAB + "[[medium]]\nrectangle = { x = [0, 0.2], y = [0.1, 0.2] }\nindex = 1\n"


def written(tmp_path, text):
    (tmp_path / "p.toml").write_text(text)
    return "p.toml"


def test_a_sweep_of_a_film_gives_airys_reflectance(cli, tmp_path):
    file = written(tmp_path, SLAB + "[[incident]]\nangle = -90\n")
    done = cli("sweep", file, "--wavelengths", "0.8,1.6", "-o", "s.npz", "--plot", "s.png")
    assert "transmittance" in done.stdout
    assert np.load(tmp_path / "s.npz")["reflectance"][:, 0] == pytest.approx([0, 0.36], abs=1e-13)


def test_a_thick_slab_alone_needs_none_of_its_modes(cli, tmp_path):
    file = written(tmp_path, SLAB.replace("0.2", "10000.125") + "[[incident]]\nangle = 90\n")
    assert cli.json("solve", file)["fields"][0]["reflectance"] == pytest.approx(0.36)


def test_all_modes_give_a_symmetric_scattering_matrix(cli, tmp_path):
    file = written(tmp_path, NOTCH + '[[incident]]\nmode = "all"\n')
    modes = cli.json("modes", file, "--plot", "modes.png")["modes"]
    result = cli.json("solve", file, "-o", "r.npz", "--plot", "r.png", "--show", "flow")
    assert [field["mode"]["from"] for field in result["fields"]] == [m["side"] for m in modes]
    matrix = np.array(result["scattering_matrix"]).view(complex)[..., 0]
    assert abs(matrix - matrix.T).max() < 1e-2 < abs(matrix).min()
    assert abs(matrix) ** 2 == pytest.approx(np.load(tmp_path / "r.npz")["guided_power"])


def test_a_weak_flux_keeps_its_digits(cli, tmp_path):
    line = "{ from = [1, -0.3], to = [1, 0.3] }"
    shadow = (
        'wavelength = 0.3\n[[medium]]\ndisc = { center = [0, 0], radius = 0.9 }\nwall = "soft"\n'
    )
    file = written(tmp_path, f"{shadow}[output]\nflux = [{line}]\n")
    loose, tight = (cli.json("solve", file, "--tolerance", t)["fields"][0] for t in [1e-3, 1e-9])
    error = abs(loose["flux"][0] - tight["flux"][0])
    assert error <= loose["flux_error_estimate"][0] <= 1e-2 * tight["flux"][0]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('[[incident]]\nmode = { from = "top" }', "from the left there is 0 (index 1.57"),
        ('[[incident]]\nmode = { from = "west" }', "mode.from"),
        ('[[incident]]\nmode = "all"\n[[incident]]\nangle = 1', "the only incident field"),
        ("[[medium]]\nrectangle = { x = [0, inf], y = [-inf, 0] }\nindex = 2", "paint a step"),
        ('[[medium]]\nrectangle = { x = [0, inf], y = [1, 2] }\nindex = "2+x"', "must be constant"),
        ("[[medium]]\nrectangle = { x = [0, nan], y = [1, 2] }\nindex = 2", "finite number"),
        (
            '[[medium]]\nrectangle = { x = [-inf, inf], y = [-inf, 0] }\nwall = "hard"\n'
            "[output]\nfar_field = [270]",
            "no far field at 270°, since the lower half-space is a wall",
        ),
    ],
)
def test_bad_layers_are_refused(cli, tmp_path, rest, message):
    assert message in cli("solve", written(tmp_path, SLAB + rest), status=2).stderr


def test_the_package_agrees_with_the_program(cli, tmp_path):
    medium = lipscat.Medium.from_contrast(lipscat.Rectangle.layer(0, 0.2), 3)
    shares = lipscat.solve(medium, 2 * math.pi / 1.6, lipscat.PlaneWave(1.5707963)).power_shares()
    assert shares == pytest.approx((0.36, 0.64, 0))
    medium.add(lipscat.Rectangle((0, 0.1), (0.2, 0.2)), 0)
    fed = [lipscat.GuidedMode(m.side, m.number) for m in lipscat.modes(medium, 2 * math.pi)]
    fields = lipscat.solve(medium, 2 * math.pi, fed, tolerance=1e-3)
    file = written(tmp_path, NOTCH + '[[incident]]\nmode = "all"\n')
    expected = np.array(json.loads(cli("solve", file, "--json").stdout)["scattering_matrix"])
    assert fields.scattering_matrix() == pytest.approx(expected.view(complex)[..., 0], abs=1e-2)
    assert fields.guided()[1].power == pytest.approx(abs(fields.scattering_matrix()[:, 1]) ** 2)
    assert np.sign(fields.flux((-1, 0), [(-1, 0.1), (-1, 0.2)]).value).tolist() == [
        [1, 1],
        [-1, -1],
    ]
    assert fields.absorbed_power().tolist() == [0, 0]
