"""C, Fortran and Python offer all of the C++ API, as its headers declare it."""

import re

import lipscat
import pytest

# C++ names that a language spells otherwise. None marks one that has no use there, with the reason.
EVERYWHERE = {
    "name": None,  # Python gives names, and C enumerators
    "Options.set": None,  # it is how the others pass options
    "Contrast.form": None,  # the others keep the values that they passed
    "Medium.parts": None,
    "Medium.coefficients": None,
    "Medium.walls": None,
    "Wall.admittance": None,
    "bounds": None,  # that of a medium of one part
    "GuidedWave.normalized": None,  # an entry of the scattering matrix
    "Solver.entry": None,  # a block of one
}
IN_C = {
    "solve": "solve_medium",
    "Solver.solve": "solve",
    "Solver.weights": "solver_nodes",
    "Solver.solve_density": "solve_density",
    "Solver.sensitivity": "sensitivity_create",
    "resonances": "find_resonances",
    "Medium.add": "medium_add_constant",
    "Medium.from_contrast": "medium_create",
    "Medium.in_background": "medium_create_in_light",
    "Material.light": "medium_add_light",
    "Material.sound": "medium_add_sound",
    "PlaneWave.from_degrees": None,
    "Curve.spline": None,  # these are shapes
    "Curve.rounded": None,
    "Rectangle.layer": None,
    "shape_parameters": None,  # a shape is given as those
    **{f"Wall.{kind}": "medium_add_wall" for kind in ["soft", "hard", "conductor", "impedance"]},
}
IN_PYTHON = {
    "version": "__version__",
    "Fields.size": "Field.__len__",
    "Resonances.list": "Resonances.__iter__",
    "Fields.error_estimates": "Field.error_estimate",
    "Fields.error_estimates_anywhere": "Field.error_estimate_anywhere",
}
REPORTS = {"Summary": "summary", "TableInfo": "table_info", "Forecast": "engine_forecast"}
REPORTS |= {"Resonance": "resonance", "SearchForecast": "search_forecast"}


def without_comments(text):
    return re.sub(r"//.*|/\*(?:.|\n)*?\*/", "", text)


def flattened(text):
    """The text without what stands in braces and brackets."""
    while (shorter := re.sub(r"\{[^{}]*\}", ";", text)) != text:
        text = shorter
    while (
        shorter := re.sub(r"\([^()]*\)|<[^<>]*>", lambda m: "@" * (m[0][0] == "("), text)
    ) != text:
        text = shorter
    return text


@pytest.fixture
def sources(root):
    folder = root / "runtime" / "include" / "lipscat"
    cpp = without_comments("".join(path.read_text() for path in sorted(folder.glob("*.hpp"))))
    return (
        cpp,
        without_comments((folder / "lipscat.h").read_text()),
        (folder / "lipscat.f90").read_text(),
    )


def classes(cpp):
    found = re.findall(
        r"^(?:class|struct) (?:LIPSCAT_API )?(\w+) \{\n(.*?)^\};", cpp, re.DOTALL | re.MULTILINE
    )
    return {name: flattened(body.split("private:")[0]) for name, body in found}


def functions(cpp):
    """Public functions, with members as Class.member. `Field` only forwards to `Fields`."""
    free = re.findall(r"^LIPSCAT_API [^(;]*?(\w+)\(", cpp, re.MULTILINE)
    members = [
        f"{name}.{member}"
        for name, body in classes(cpp).items()
        if name != "Field"
        for member in re.findall(r"\b([a-z]\w*)@", body)
    ]
    found = set(free + members) - {"Contrast.requires", "Contrast.form_"}
    assert {"plan", "Fields.relaxed", "Solver.block", "Medium.contrast"} <= found
    return found - EVERYWHERE.keys()


def data_members(cpp, name):
    return set(re.findall(r"(\w+)\s*(?:=[^;]*)?;", classes(cpp)[name]))


def test_c_has_every_function_member_and_enumerator(sources):
    cpp, c, _ = sources
    for function in functions(cpp):
        name = IN_C.get(function, re.sub(r"(?<=[a-z])(?=[A-Z])|\.", "_", function).lower())
        assert name is None or f"lipscat_{name}(" in c, function
    for report, name in REPORTS.items():
        body = re.search(rf"struct lipscat_{name} \{{(.*?)\}}", c, re.DOTALL)[1]
        assert data_members(cpp, report) <= set(re.findall(r"\w+", body)), report
    for name, body in re.findall(r"enum class (\w+) \{(.*?)\}", cpp, re.DOTALL):
        for value, word in enumerate(re.findall(r"\w+", body)):
            assert name in ("Interpolation", "ToleranceAt") or re.search(
                rf"LIPSCAT_(LIMIT_)?{word.upper()} = {value}\b", c
            ), word


def test_python_has_every_function_and_member(sources):
    cpp, _, _ = sources
    wanted = functions(cpp) | {
        f"{name}.{m}"
        for name in [*REPORTS, "Plan", "CrossSections"]
        for m in data_members(cpp, name)
    }
    assert "Summary.estimate_seconds" in wanted
    for function in wanted:
        found = lipscat
        for word in (IN_PYTHON.get(function, function.replace("Fields", "Field")) or "Field").split(
            "."
        ):
            found = getattr(found, word)


def test_every_region_and_incident_field_is_everywhere(sources):
    cpp, c, _ = sources
    for variant in ["Region", "Incident"]:
        for name in re.findall(
            r"\w+", re.search(rf"using {variant} =\s+std::variant<(.*?)>", cpp)[1]
        ):
            assert hasattr(lipscat, name)
            assert "LIPSCAT" + re.sub("([A-Z])", r"_\1", name).upper() in c


def test_every_option_can_be_set_from_text(sources):
    medium = lipscat.Medium.from_contrast(lipscat.Disc((0, 0), 1), 1)
    for option in data_members(sources[0], "Options") - {"expected", "points", "progress"}:
        with pytest.raises(ValueError, match=f'^{option} is "\\?"'):
            lipscat.plan(medium, 1, **{option: "?"})


def test_fortran_has_all_of_c_in_the_same_order(sources):
    _, c, fortran = sources
    assert {
        word.lower()
        for word in re.findall(r"\b(lipscat_\w+)\(", c) + re.findall(r"(LIPSCAT_\w+) =", c)
    } <= set(re.findall(r"\w+", fortran))
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", c, re.DOTALL):
        members = re.findall(r"(\w+)(?:\[\d+\]|\)\([^()]*\))?;", body)
        block = re.search(rf":: {name}\n(.*?)end type", fortran, re.DOTALL)[1]
        assert members == re.findall(r"(?:::|,) (\w+)", block), name
