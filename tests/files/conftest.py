"""All data in these tests are made up."""

import io
import warnings

import openpyxl
import pytest

from robustloc import InputError, InputWarning
from robustloc.files import load


@pytest.fixture
def loaded():
    """Loads a file's content, given as text or bytes."""
    return lambda data, **options: load(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)


@pytest.fixture
def doubted(loaded):
    """The problem in some content, and its warnings as one text."""

    def read(data, **options):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            result = loaded(data, **options)
        return result.problem, "\n".join(result.warnings)

    return read


@pytest.fixture
def refusal(loaded):
    """The message with which some content is refused."""

    def message(data, **options):
        with pytest.raises(InputError) as error:
            loaded(data, **options)
        return str(error.value)

    return message


@pytest.fixture
def workbook():
    """The bytes of a workbook with these sheets of rows."""

    def make(hidden=(), merged=(), **sheets):
        book, file = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        for cells in merged:
            book.worksheets[0].merge_cells(cells)
        book.save(file)
        return file.getvalue()

    return make
