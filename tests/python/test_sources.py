"""What the manual says about the sources, and about what is built from them."""

import re
import subprocess

LAYERS = ["numerics", "medium", "mesh", "operator", "solver", "field", "api"]


def test_includes_go_one_way(root):
    for rank, layer in enumerate(LAYERS):
        for path in (root / "runtime" / layer).iterdir():
            included = set(re.findall(r'#include "(\w+)/', path.read_text()))
            assert included <= set(LAYERS[: rank + 1]), path


def test_the_manual_quotes_the_examples_as_they_are(root, examples):
    manual = (root / "docs" / "embedding.md").read_text()
    for name in ["embed/gaussian.cpp", "embed/rod.c", "embed/rod.f90", "gaussian.py"]:
        assert (examples / name).read_text() in manual
    for page in ["README.md", "docs/problem-file.md"]:
        for block in re.findall(r"```toml\n(.*?)```", (root / page).read_text(), re.DOTALL):
            assert any(block in path.read_text() for path in examples.glob("*.toml")), page


def test_the_fortran_module_has_every_c_function(root):
    def functions(name):
        text = (root / "runtime" / "include" / "lipscat" / name).read_text()
        return set(re.findall(r"\b(lipscat_\w+)\(", text))

    assert functions("lipscat.h") <= functions("lipscat.f90")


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
    assert not [name for name in writable if "lipscat" in name and not name.startswith("DW.ref")]
