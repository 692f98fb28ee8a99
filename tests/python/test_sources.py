"""What the manual says about the sources."""

import re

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

    text_results = {"lipscat_last_error", "lipscat_version"}
    assert functions("lipscat.h") - text_results <= functions("lipscat.f90")
