"""All data in these tests are made up."""

import csv
import warnings

import pytest

from robustloc import InputWarning
from robustloc.files import load


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    """Writes text, or rows as CSV, and returns the file's name."""

    def make(name, content):
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            file.write(content) if isinstance(content, str) else csv.writer(file).writerows(content)
        return name

    return make


@pytest.fixture
def read():
    """Loads a file, whose warnings are then only in the result."""

    def quietly(*arguments, **options):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return load(*arguments, **options)

    return quietly
