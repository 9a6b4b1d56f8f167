import pytest
from typer.testing import CliRunner

from robustloc.cli import app
from tests.support import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit status. A word such as @germany is a model's path."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0, **keywords):
        words = [str(ROOT / "models" / f"{word[1:]}.toml") if word[0] == "@" else word for word in line.split()]
        result = CliRunner().invoke(app, words, catch_exceptions=False, **keywords)
        assert result.exit_code == status, result.output
        return result

    return invoke
