"""What the manual says about the sources, and about what is built from them."""

import re
import subprocess

LAYERS = ["numerics", "medium", "radiation", "solver", "engines", "spectra", "api"]


def test_includes_go_one_way_and_no_engine_includes_another(root):
    runtime = root / "runtime"
    assert {path.name for path in runtime.iterdir() if path.is_dir()} == {
        *LAYERS,
        "include",
        "cmake",
    }
    for rank, layer in enumerate(LAYERS):
        for path in (runtime / layer).rglob("*pp"):
            text = path.read_text()
            assert set(re.findall(r'#include "(\w+)/', text)) <= set(LAYERS[: rank + 1]), path
            assert set(re.findall(r'#include "engines/(\w+)/', text)) <= {path.parent.name}, path


def test_the_tolerance_is_divided_in_one_place(root):
    for path in (root / "runtime").rglob("*pp"):
        assert not re.search(r"constexpr double \w+_share\b", path.read_text()), path


def test_the_manual_quotes_the_examples_as_they_are(root, examples):
    manual = (root / "docs" / "embedding.md").read_text()
    for name in ["embed/gaussian.cpp", "embed/rod.c", "embed/rod.f90"]:
        assert (examples / name).read_text() in manual
    for page in ["../README", "problem-file"]:
        text = (root / "docs" / f"{page}.md").read_text()
        for block in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
            assert any(block in path.read_text() for path in examples.rglob("*.toml")), page


def test_the_library_has_no_global_state_and_cannot_print_exit_or_open_files(cli):
    library = cli.path.parents[1] / "runtime" / "liblipscat.a"
    table = subprocess.run(["objdump", "-t", library], capture_output=True, text=True, check=True)
    symbols = re.findall(r" (\S+)\t[0-9a-f]+ (?:\.hidden )?(\S+)$", table.stdout, re.MULTILINE)
    used = {name for section, name in symbols if section == "*UND*"}
    assert "malloc" in used
    forbidden = r"_?exit|.*printf.*|f?puts|fwrite|f?open(64)?|_ZSt4c(out|err|log)|.*fstream.*"
    assert not [name for name in used if re.fullmatch(forbidden, name)]
    writable = [
        name for section, name in symbols if re.match(r"\.bss|\.data(?!\.rel\.ro)", section)
    ]
    own = [name for name in writable if "lipscat" in name and not name.startswith("DW.ref")]
    # FFTW's planner is global, and so is the lock around it.
    assert not [name for name in own if "planner_" not in name]
