"""The layout and the public surface."""

import ast
import dataclasses
import doctest
import graphlib
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from matplotlib import pyplot

import robustloc as rl
from tests.support import ROOT

LAYERS = [
    {"errors"},
    {"arrays"},
    {"geometry"},
    {"model"},
    {"solvers"},
    {"analyses", "atlas"},
    {"studies", "files"},
    {"display"},
    {"api", "bench"},
    {"cli"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    for path in (ROOT / "robustloc").glob("*/**/*.py"):
        own = path.relative_to(ROOT).parts[1]
        used = {name.split(".")[1] for name in imports(path) if name.startswith("robustloc.")} - {own}
        assert all(RANK[name] < RANK[own] for name in used), path


def name_module(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions, and those for type checkers only, count too."""
    modules = {name_module(path): path for path in (ROOT / "robustloc").rglob("*.py")}
    graph = {
        own: {name if name in modules else name.rpartition(".")[0] for name in imports(path)} - {own}
        for own, path in modules.items()
    }
    graph["robustloc"] = set()  # the report reads the package's version
    graphlib.TopologicalSorter(graph).prepare()


NOT_SOLVING = {"clean_regret", "has_map", "measure_half_widths", "is_certain", "name_candidate", "outline_region"}
NOT_SOLVING |= {"find_barred_candidates", "outline_areas", "split_at_jumps", "trace_edge"}
"""The functions of the lower layers that the display may call. Each only reads its arguments."""


def test_the_display_imports_nothing_that_solves():
    for path in (ROOT / "robustloc" / "display").rglob("*.py"):
        for name in imports(path):
            module, _, item = name.rpartition(".")
            if name.startswith(("robustloc.solvers", "robustloc.analyses", "robustloc.studies")):
                results = module.endswith((".result", ".results")) or module.startswith("robustloc.studies")
                assert item in NOT_SOLVING or (results and item[0].isupper()), f"{path} imports {name}"


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "robustloc", "--help"], capture_output=True)
    assert b"efficient-set" in done.stdout
    assert not re.search(rb"\| +(cvxpy|scipy|matplotlib|polars|pyproj|jinja2|shapely|pyogrio|bokeh)\b", done.stderr)


@pytest.mark.parametrize("name", rl.__all__)
def test_every_public_name_has_an_example_that_runs(name):
    """A dataclass gets a docstring for free, but not one with an example."""
    item = getattr(rl, name)
    assert ">>>" in item.__doc__
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8"))
    runner, said = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    for example in doctest.DocTestFinder().find(item, globs={"rl": rl, "np": np}):
        runner.run(example, out=said.append)
    pyplot.close("all")
    assert runner.tries and not runner.failures, "".join(said)


@pytest.mark.parametrize("name", [name for name in rl.__all__ if dataclasses.is_dataclass(getattr(rl, name))])
def test_every_field_of_a_result_is_in_its_docstring(name):
    item = getattr(rl, name)
    own = {field.name for field in dataclasses.fields(item)} - {"status", "seconds", "projection", "asked"}
    assert not [field for field in own if field[0] != "_" and not re.search(rf"\b{field}\b", item.__doc__)]


def test_a_small_solve_loads_neither_cvxpy_nor_numba():
    code = (
        "import sys, robustloc as rl; rl.compare(rl.Problem([[0, 0], [4, 1], [2, 5]], radius=1)); print(*sys.modules)"
    )
    assert not re.search(
        "cvxpy|numba", subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    )


def test_the_wheel_holds_the_whole_package_and_nothing_else(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    names = {name for name in zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist() if ".dist-info/" not in name}
    own = [
        path for path in (ROOT / "robustloc").rglob("*.*") if path.parent.name != "__pycache__" and path.name[0] != "."
    ]
    assert names == {path.relative_to(ROOT).as_posix() for path in own}
