"""Plots time against true error, on one problem of each kind. Run it as `tools/run curves`."""

import json
import statistics
import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

SOURCE = Path(__file__).resolve().parents[2]
REPEATS = 3
COLOURS = {"tree": "tab:green", "boundary": "tab:orange", "grid": "tab:blue"}
# For each problem and engine, the digits that are asked for. They end where a run takes seconds,
# or where the known answer does.
DIGITS: dict[str, dict[str, tuple[int, ...]]] = {
    "glass-disc": {"boundary": (2, 4, 6, 8, 10, 12), "tree": (2, 3, 4, 5, 6)},
    "flat-bump": {"grid": (2, 4, 6, 8, 10), "tree": (2, 4, 6, 8)},
    "graded-disc": {"tree": (2, 3, 4, 5, 6)},
}


def measure(program: str, name: str, engine: str, digits: int) -> tuple[float, float]:
    """The seconds and the true error of one solve, which cannot be below the known answer's own."""
    file = SOURCE / "examples" / f"{name}.toml"
    flags = ["--json", "--engine", engine, "--tolerance", f"1e-{digits}"]
    output = subprocess.run([program, "solve", str(file), *flags], check=True, capture_output=True)
    result = json.loads(output.stdout)
    answer = json.loads((SOURCE / "tests" / "references" / f"{name}.json").read_text())
    pairs = zip(result["fields"][0]["total"], answer["fields"][0]["total"], strict=True)
    error = max(abs(complex(*ours) - complex(*exact)) for ours, exact in pairs)
    return result["seconds"]["total"], max(error, answer["accuracy"])


def main(program: str) -> None:
    """Writes the picture of the manual."""
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(DIGITS), sharey=True)
    for panel, (name, engines) in zip(panels, DIGITS.items(), strict=True):
        for engine, digits in engines.items():
            rounds = [[measure(program, name, engine, d) for d in digits] for _ in range(REPEATS)]
            medians = [statistics.median_low(runs) for runs in zip(*rounds, strict=True)]
            seconds, errors = zip(*medians, strict=True)
            panel.loglog(errors, seconds, "o-", color=COLOURS[engine], label=engine)
        panel.set(title=name, xlabel="true error at the points")
        panel.invert_xaxis()
        panel.grid(alpha=0.3)
        panel.legend()
    panels[0].set_ylabel("seconds")
    figure.savefig(SOURCE / "docs" / "images" / "time-and-error.png")


if __name__ == "__main__":
    main(sys.argv[1])
