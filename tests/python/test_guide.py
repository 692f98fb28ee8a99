"""Every listing of the guide runs, prints what its page says, and agrees with its problem file."""

import contextlib
import io
import re
import shlex
from decimal import Decimal

import lipscat
import numpy as np
import pytest
from conftest import ROOT

NUMBER = r"-?\d+\.?\d*"


def assert_prints(printed, quoted):
    """A number that was rounded may differ by one in its last place."""
    assert re.sub(NUMBER, "", printed) == re.sub(NUMBER, "", quoted)
    for own, other in zip(*(map(Decimal, re.findall(NUMBER, text)) for text in (printed, quoted))):
        places = -other.as_tuple().exponent
        assert abs(own - other) <= (Decimal(10) ** -places if places else 0)


@pytest.mark.parametrize("page", sorted(path.stem for path in ROOT.glob("docs/guide/*.md")))
@pytest.mark.parametrize("draws", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_page_of_the_guide(page, draws, cli, examples, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(examples)
    (tmp_path / "docs" / "images").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    text, scope = (ROOT / "docs" / "guide" / f"{page}.md").read_text(), {}
    files = {path.read_text(): path for path in examples.rglob("*.toml")}
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "toml":
            problem = lipscat.load(files[block])
        elif kind == "sh":
            for line in block.splitlines():
                if ("--plot" in line) == draws:
                    cli(*shlex.split(line)[1:])
        elif draws:
            continue
        elif kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(block, scope)
            x, y = np.array([[1.5, -7], [0.5, 9]]) / (problem.wavenumber or 1)
            if "field" in scope:
                filed, own = problem.solve()[0], scope["field"]
                allowed = filed.error_estimate + own.error_estimate
                assert own.total(x, y) == pytest.approx(filed.total(x, y), abs=allowed)
            else:
                assert np.allclose(problem.medium().contrast(x, y), scope["ring"].contrast(x, y))
        else:
            assert_prints(printed.getvalue(), block)


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings]
            assert not anchor or anchor in slugs, (page, target, anchor)
