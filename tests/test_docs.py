"""The manual's examples run, and what it points to exists."""

import re
import shlex
import shutil

import pytest
from matplotlib import pyplot
from typer.main import get_command
from typer.testing import CliRunner

from robustloc.cli import app
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "models" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    """Python blocks share one namespace. In a console block, what follows a command must be in its output."""
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in re.findall(r"```(python|console)\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        if language == "python":
            exec(block, names)
            continue
        for command, shown in re.findall(r"^\$ robustloc (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
            assert result.exit_code == 0, result.output
            for line in shown.splitlines():
                for part in line.split("…"):
                    assert " ".join(part.split()) in " ".join(result.output.split()), result.output
    pyplot.close("all")


@each_page
def test_links_and_named_tests_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], target
    for file, test in re.findall(r"`(\w+/test_\w+\.py)::(\w+)`", text):
        assert f"def {test}(" in (ROOT / "tests" / file).read_text(encoding="utf-8")


def test_every_command_and_option_is_in_the_reference():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name, command in get_command(app).commands.items():
        assert f"robustloc {name}" in text
        for parameter in command.params:
            assert parameter.name == "file" or any(f"`{flag}" in text for flag in parameter.opts), parameter.opts
