"""Sampled maps, written by other people's libraries."""

import numpy as np
import pytest
from PIL import Image

PROBLEM = """wavenumber = 6
tolerance = 1e-4
[[medium]]
{region}
contrast = {material}
[output]
points = [[1, 0.5], [-0.7, -0.9], [0.2, 0.1]]
"""
RECTANGLE = "rectangle = { x = [-0.5, 0.5], y = [-0.3, 0.3] }"


def ellipse_map(rows, columns):
    """An off-centre, tilted ellipse, with y rising from row to row."""
    y, x = np.meshgrid(
        (np.arange(rows) + 0.5) / rows * 0.6 - 0.3,
        (np.arange(columns) + 0.5) / columns - 0.5,
        indexing="ij",
    )
    z = (x - 0.15 + 1j * (y - 0.08)) * np.exp(-1j * np.pi / 6)
    return (z.real / 0.25) ** 2 + (z.imag / 0.12) ** 2 < 1


@pytest.fixture
def solve(cli, tmp_path):
    def run(material, region=RECTANGLE):
        (tmp_path / "p.toml").write_text(PROBLEM.format(region=region, material=material))
        result = cli.json("solve", "p.toml", "--engine", "tree")
        return np.array(result["fields"][0]["total"]), result["leaves"]

    return run


def test_a_fine_map_acts_as_its_shape_on_few_leaves(solve, tmp_path):
    np.save(tmp_path / "m.npy", ellipse_map(384, 640))
    exact, _ = solve(1, "ellipse = { center = [0.15, 0.08], radii = [0.25, 0.12], angle = 30 }")
    values, leaves = solve('{ file = "m.npy" }')
    assert abs(values - exact).max() < 1e-3
    assert leaves < 300
    assert abs(solve('{ file = "m.npy", first_row = "top" }')[0] - exact).max() > 1e-2


def test_every_format_gives_the_same_medium(cli, tmp_path):
    pixels = ellipse_map(6, 10) * 2

    def contrast(material):
        # The grid's points are the pixels' centres.
        text = PROBLEM.format(region=RECTANGLE, material=material)
        (tmp_path / "p.toml").write_text(
            text + "grid = { x = [-0.45, 0.45], y = [-0.25, 0.25], count = [10, 6] }"
        )
        cli(
            "solve",
            "p.toml",
            "--level",
            0,
            "--order",
            8,
            "--output",
            "q.npy",
            "--array",
            "grid_contrast",
        )
        return np.load(tmp_path / "q.npy")

    for dtype in ["<f8", ">f8", "<f4", ">f2", "i1", ">i2", "<u4", ">i8", "<c8", ">c16"]:
        for order in "CF":
            expected = pixels * {"c": 1 + 0.5j, "i": -1}.get(np.dtype(dtype).kind, 1)
            np.save(tmp_path / "m.npy", np.array(expected, dtype=dtype, order=order))
            assert np.array_equal(contrast('{ file = "m.npy" }'), expected)
    np.savetxt(tmp_path / "carte é.txt", pixels * (1 + 0.5j))
    assert np.array_equal(contrast('{ file = "carte é.txt" }'), pixels * (1 + 0.5j))
    for image in [
        Image.fromarray(np.uint8(pixels[::-1] * 51)),
        Image.fromarray(np.uint16(pixels[::-1] * 13107)),
    ]:
        image.save(tmp_path / "m.png")
        assert np.allclose(contrast('{ file = "m.png", range = [1, 6] }'), pixels + 1)


def test_a_cubic_map_acts_as_its_formula(solve, tmp_path):
    y, x = np.meshgrid(
        np.linspace(-0.295, 0.295, 60), np.linspace(-0.495, 0.495, 100), indexing="ij"
    )
    np.save(tmp_path / "m.npy", np.exp(-60 * (x**2 + 2 * y**2)))
    assert (
        abs(
            solve('{ file = "m.npy", interpolation = "cubic" }')[0]
            - solve('"exp(-60*(x^2 + 2*y^2))"')[0]
        ).max()
        < 2e-4
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_problem_files_in_other_encodings(cli, tmp_path, encoding):
    text = "# Milieu étudié\n" + PROBLEM.format(region=RECTANGLE, material='"""1 +\n x"""')
    (tmp_path / "plain.toml").write_text(text, encoding="utf-8")
    (tmp_path / "mon problème.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    foreign = cli.json("solve", "mon problème.toml", env={"LC_ALL": "de_DE.UTF-8"})
    assert foreign["fields"] == cli.json("solve", "plain.toml", env={})["fields"]
