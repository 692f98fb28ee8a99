"""Gratings in the program: its formats, sweeps, refusals and warnings."""

import csv
import json
import math

import numpy as np
import pytest

GRATING = """wavelength = 1
tolerance = 1e-3
period = 1.5
[[medium]]
rectangle = { x = [-inf, inf], y = [-inf, 0] }
index = 1.5
[[medium]]
disc = { center = [0, 0.3], radius = 0.2 }
index = [2, 0.1]
"""
NORMAL = "[[incident]]\nangle = -90\n"


def test_every_format_has_the_orders(cli, tmp_path):
    (tmp_path / "p.toml").write_text(GRATING + "[[incident]]\nangles = [-90, -60]\n")
    pictures = ["--plot", "u.png", "--show", "flow", "--plot", "o.png", "--show", "orders"]
    fields = cli.json("solve", "p.toml", "-o", "r.npz", "-o", "r.csv", *pictures)["fields"]
    arrays = np.load(tmp_path / "r.npz")
    with (tmp_path / "r.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert all(None not in row and None not in row.values() for row in rows)
    for j, field in enumerate(fields):
        own = [row for row in rows if row["field"] == str(j + 1)]
        assert float(own[-1]["efficiency"]) == field["absorptance"] > 0.01
        for order, row in zip(field["orders"], own[:-3], strict=True):
            index = 1.5 if order["side"] == "transmitted" else 1
            along = math.cos(math.radians(field["angle"])) + order["order"] / 1.5
            assert index * math.cos(math.radians(order["angle"])) == pytest.approx(along, abs=1e-12)
            assert (order["angle"] < 0) == (index == 1.5)
            place = (j, int(index == 1.5), list(arrays["order_numbers"]).index(order["order"]))
            assert arrays["order_amplitude"][place] == complex(*order["amplitude"])
            assert (float(row["angle"]), float(row["efficiency"])) == (
                order["angle"],
                order["efficiency"],
            )
    cli("sweep", "p.toml", "-o", "angles.npz", "--plot", "angles.png")
    assert np.load(tmp_path / "angles.npz")["absorptance"][0] == pytest.approx(
        [field["absorptance"] for field in fields]
    )


def test_a_sweep_follows_an_order_past_its_anomaly_and_knows_its_period(cli, tmp_path):
    (tmp_path / "p.toml").write_text(GRATING + NORMAL)
    done = cli("sweep", "p.toml", "--wavelengths", "1.4,1.5,1.6", "-o", "s.npz", "--plot", "s.png")
    assert "reflected_-1" in done.stdout
    assert list(np.load(tmp_path / "s.npz")["reflected_1"][:, 0] > 0) == [True, False, False]
    (tmp_path / "p.toml").write_text(GRATING.replace("period = 1.5", "period = 1.4") + NORMAL)
    assert "--restart" in cli("sweep", "p.toml", "--wavelengths", "1.4", status=2).stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GRATING + "[[incident]]\nsource = [0, 2]\n", "only plane waves"),
        (GRATING + "[[incident]]\nbeam = { waist = 2, angle = -90 }\n", "only plane waves"),
        (GRATING + '[[incident]]\nmode = { from = "left" }\n', "only plane waves"),
        (GRATING + NORMAL + "[output]\nfar_field = [90]\n", "only in its orders"),
        (GRATING.replace("[-inf, inf], y = [-inf, 0]", "[0, inf], y = [-1, 0]"), "have a lead"),
        (GRATING.replace("index = [2, 0.1]", 'contrast = "x"') + NORMAL, "to be constant"),
        (GRATING.replace("period = 1.5", "period = -1"), "period"),
        (GRATING.replace("period = 1.5", "period = 1e-3"), "at most 100 periods"),
        (GRATING.replace("period = 1.5", "period = 1e9"), "same unit"),
        ('engine = "grid"\n' + GRATING + NORMAL, "cannot do a period"),
        (
            GRATING + '[[medium]]\npolygon = [[0, 1], [1.5, 1], [1, 2]]\nwall = "hard"\n' + NORMAL,
            "touch only at a corner",
        ),
    ],
)
def test_what_a_grating_cannot_have_is_refused(cli, tmp_path, text, words):
    (tmp_path / "p.toml").write_text(text)
    assert words in cli("solve", "p.toml", status=2).stderr


def test_a_wave_along_the_grating_is_all_reflected_with_a_warning(cli, tmp_path):
    (tmp_path / "p.toml").write_text(GRATING)
    done = cli("solve", "p.toml", "--json")
    assert "angle = -90" in done.stderr
    assert json.loads(done.stdout)["fields"][0]["reflectance"] == pytest.approx(1, abs=1e-3)
