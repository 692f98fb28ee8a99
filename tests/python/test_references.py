"""The problems with known answers, on each engine that can do them."""

import json

import numpy as np
import pytest

slow = pytest.mark.slow
SMOOTH = ["gaussian", "gaussian-evanescent", "cavity", "flat-bump", "twenty-bumps"]
DISCS = ["glass-disc", "lossy-disc", "source-inside"]
THIN = ["thin/ceramic-tube", "thin/glass-tube", "thin/keyhole", "thin/metal-coat"]
SHAPES = ["gas-bubble", "hz-disc", "hz-ellipse", "hz-square", "junctions", "plasmon-gap"]
SHAPES += ["plasmon-shell", "steel-bar", "twelve-digit-disc", "whispering-gallery", "wide-disc"]
PHYSICS = ["bead-in-water", "beam-on-rod", "graded-in-lossy-bath", "lossy-bath", "tabled-wire"]
DIGITS = ["inside-ferrite", "near-zero-absorption", "source-far-in-bath", "source-under-outline"]
DIGITS += ["sources-on-outline", "static-coated-rod", "static-rod", "static-source"]
WALLS = ["absorbing-post", "glass-star", "hard-disc-at-eigenvalue", "open-cavity", "soft-kite"]
WALLS += ["strip-on-block"]
LAYERS = ["barrier-on-ground", "buried-pipe", "ridge-on-glass", "slit-in-film", "source-in-stack"]
LAYERS += ["wire-over-mirror"]
GUIDES = ["disc-beside-guide", "notched-guide", "sharp-bend"]
GRATINGS = ["blazed-mirror", "glass-at-anomaly", "metal-lamellar", "row-of-rods"]
MAPS = ["grey-design", "rubble-in-soil", "skull", "slanted-hologram"]
GRADED = ["faint-speck", "small-graded-hz", "weak-graded-hz"]

CASES = [
    *((f"maps/{name}", "auto", None) for name in MAPS),
    ("maps/graded-block", "auto", 1e-4),
    *((name, "elements", 1e-4) for name in ["gratings/glass-at-anomaly", "guides/sharp-bend"]),
    *((f"gratings/{name}", "auto", None) for name in GRATINGS),
    *((f"layers/{name}", "auto", None) for name in LAYERS),
    *((f"guides/{name}", "auto", None) for name in GUIDES),
    *((f"walls/{name}", "auto", None) for name in WALLS),
    *((f"digits/{name}", "auto", None) for name in DIGITS + GRADED),
    *((f"digits/{name}", "tree", 1e-3) for name in GRADED),
    *((name, "grid", None) for name in [*SMOOTH, "lens", "grid/tissue-map"]),
    *((name, "boundary", 1e-10) for name in DISCS),
    *((name, "boundary", None) for name in ["square", *THIN]),
    *((f"shapes/{name}", "boundary", None) for name in SHAPES),
    *((f"physics/{name}", "auto", None) for name in PHYSICS),
    *(("physics/hz-bump", engine, None) for engine in ["grid", "tree"]),
    *((f"physics/{name}", "tree", 1e-4) for name in ["graded-in-lossy-bath", "lossy-bath"]),
    *((name, "tree", None) for name in ["gaussian-evanescent", "multiscale", "square"]),
    *((name, "tree", None) for name in ["graded-disc", "thin/keyhole", "thin/ceramic-tube"]),
    *((name, "tree", 1e-4) for name in [*SMOOTH[2:], *DISCS]),
    *(
        pytest.param(name, "tree", None, marks=slow)
        for name in ["lens", "plasma", THIN[1], THIN[3]]
    ),
    *(
        pytest.param(f"maps/{name}", "auto", None, marks=slow)
        for name in ["glass-pixels", "graded-block", "mode-converter", "source-in-map"]
    ),
    pytest.param("gratings/wide-deflector", "auto", None, marks=slow),
    pytest.param("shapes/crystal", "boundary", None, marks=slow),
    pytest.param("grid/lens-200", "grid", None, marks=slow),
]


def complexes(pairs):
    return np.array(pairs, dtype=float).view(complex)[..., 0]


@pytest.mark.parametrize(("name", "engine", "tolerance"), CASES)
def test_known_answers(cli, root, name, engine, tolerance):
    flags = ["--engine", engine, *(["--tolerance", tolerance] if tolerance else [])]
    result = cli.json("solve", root / "examples" / f"{name}.toml", *flags)
    answer = json.loads((root / "tests" / "references" / f"{name}.json").read_text())
    limit = result["tolerance"] + answer["accuracy"]
    for got, exact in zip(result["fields"], answer["fields"], strict=True):
        for key in exact.keys() & {"scattering", "absorption"}:
            assert got["cross_sections"][key] == pytest.approx(exact[key], rel=10 * limit, abs=0)
        powers = {
            f"{wave['side']} {wave['number']}": wave["power"] for wave in got.get("guided", [])
        }
        for mode, power in exact.get("guided", {}).items():
            assert abs(powers[mode] - power) <= 10 * limit
        orders = {f"{o['side']} {o['order']}": o["efficiency"] for o in got.get("orders", [])}
        assert orders == pytest.approx(exact.get("orders", {}), abs=10 * limit)
        assert got.get("flux", []) == pytest.approx(exact.get("flux", []), rel=10 * limit, abs=0)
        for key in exact.keys() & {"total", "gradient", "far_field"}:
            error = abs(complexes(got[key]) - complexes(exact[key])).max()
            if key == "total" and ("angle" in got or "mode" in got):
                assert error <= got["error_estimate"] + answer["accuracy"] <= limit
            else:
                assert (
                    error
                    <= (1 if key == "total" else 10) * limit * abs(complexes(exact[key])).max()
                )
        sections = exact.get("cross_sections", {})
        for key, value in sections.items():
            assert abs(got["cross_sections"][key] - value) <= 10 * limit * sections["extinction"]
    # The prediction of memory holds where the program's own size does not hide it.
    if result["peak_memory_bytes"] > 500e6:
        assert 0.7 < result["memory_bytes"] / result["peak_memory_bytes"] < 1.3
