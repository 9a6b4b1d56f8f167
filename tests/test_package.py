"""The layout and the public surface."""

import ast
import re
import subprocess
import sys
import zipfile

import pytest

import robustloc as rl
from tests.support import ROOT

LAYERS = [
    {"errors"},
    {"model"},
    {"solvers"},
    {"analyses"},
    {"wording", "atlas"},
    {"presenters"},
    {"files", "plots", "bench"},
    {"report"},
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


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "robustloc", "--help"], capture_output=True)
    assert b"efficient-set" in done.stdout
    assert not re.search(rb"\| +(cvxpy|scipy|matplotlib|polars|pyproj|jinja2|shapely|pyogrio|bokeh)\b", done.stderr)


@pytest.mark.parametrize("name", rl.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(rl, name).__doc__
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8"))


def test_the_wheel_holds_the_whole_package_and_nothing_else(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    names = {name for name in zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist() if ".dist-info/" not in name}
    own = [path for path in (ROOT / "robustloc").rglob("*.*") if path.suffix != ".pyc" and path.name[0] != "."]
    assert names == {path.relative_to(ROOT).as_posix() for path in own}
