import codecs

import pytest

from robustloc import InputWarning
from robustloc.files import limits

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "name,x,y,weight\nCafé Süd,1.5,-2,1250.5\n0042,3,4.25,7\n"
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("ü".encode(), b"\xfc"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": 'name x   y weight\n"Café Süd"  1.5 -2 1250.5\n  0042 3 4.25 7 \n',
    "markdown": "|name|x|y|weight|\n|:--|--:|--:|--:|\n| Café Süd | 1.5 | -2 | 1250.5 |\n| 0042 | 3 | 4.25 | 7 |\n",
    "padded and quoted": 'name, x, y, weight\n"Café Süd" , "1.5", -2 , "1,250.5"\n 0042, 3, 4.25, 7\n',
    "declared separator": "sep=~\n" + CLEAN.replace(",", "~"),
    "title with other separators": "Shops; north, south, east, west, and more\n\n" + SEMICOLONS,
    "title with a quote": 'The 5" range\n' + CLEAN,
    "comments": "# made up, all of it, every, single, row\n" + CLEAN + "# end\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "separator after each row": CLEAN.replace("5\n", "5,\n").replace("7\n", "7,\n"),
    "units row": CLEAN.replace("\n", "\n,km,km,[t/a]\n", 1),
    "header repeated": CLEAN.replace("0042", "name,x,y,weight\n0042"),
    "source line": CLEAN + "Source: a survey\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_result(form, loaded):
    problem = loaded(FORMS[form]).problem
    assert problem.points.tolist() == [[1.5, -2], [3, 4.25]]
    assert problem.weight.tolist() == [1250.5, 7]
    assert problem.names == ("Café Süd", "0042")


def test_a_code_page_is_assumed_aloud_and_can_be_named(loaded, refusal):
    data = "name,x\nОмск,1\n".encode("cp1251")
    assert "Windows-1252" in loaded(FORMS["code page"]).notes[0]
    with pytest.warns(InputWarning, match="Windows-1252.*--encoding"):
        loaded(data)
    assert loaded(data, encoding="cp1251").problem.names == ("Омск",)
    assert "line 2 is not utf-8" in refusal(data, encoding="utf-8")
    assert "unknown encoding" in refusal(data, encoding="runes")


def test_lines_are_counted_through_titles_blanks_and_line_breaks_in_cells(refusal):
    assert "line 7, column 'y': 'oops'" in refusal('sep=,\nTitle\nname,x,y\n"two\nlines",1,2\n\nB,3,oops\n')


def test_a_quote_inside_a_name_is_text(loaded):
    assert loaded('name,x\n5" pipes,1\nB,2\n9" nails,3\n').problem.names == ('5" pipes', "B", '9" nails')


@pytest.mark.parametrize("rest", ["B,2\n", 'B,2\n"C, Ltd",3\n'])
def test_an_open_quote_does_not_swallow_rows(rest, refusal):
    assert "line 2 has a quotation mark" in refusal('name,x\n"A,1\n' + rest)


@pytest.mark.parametrize("text", ["x,y,weight\n1,2,3\n4,5,1,200\n", "x,y,weight,note\n1,2,3,\n4,5,1,200,\n6,7,8,\n"])
def test_an_unquoted_separator_does_not_shift_cells(text, refusal):
    assert "line 3 has" in refusal(text)


def test_one_column_may_have_decimal_commas(loaded):
    assert loaded("x\n1,5\n2\n").problem.points.tolist() == [[1.5], [2]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        (",,\n,,\n", "empty"),
        ("x,y\n", "no rows"),
        ("x,y\n,\n", "no rows"),
        ("1,2\n3,4\n", "no header row"),
        ("a;b\n1;2\n", "no coordinate columns among 'a', 'b'"),
        ("region,a\nEast,2\n", "no coordinate columns among 'region', 'a'"),
        ("<html><table></table></html>", "HTML"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (bytes(range(256)), "not text"),
        ("x" + ",c" * 20_000 + "\n1\n", "too many columns"),
        ("x1,x1001\n1,2\n", "too many dimensions"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_is_no_table_is_refused_with_its_cause(data, cause, refusal):
    assert cause in refusal(data)


@pytest.mark.parametrize("what", ["bytes", "cells"])
def test_size_limits(what, refusal, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, what, 10)
    assert f"too many {what}: the limit is 10" in refusal(CLEAN)


def test_a_table_is_refused_before_it_outgrows_the_memory(refusal, monkeypatch):
    monkeypatch.setattr(limits, "memory_left", lambda: 55e6)
    assert "2,000,010 cells need about 0.1 GB" in refusal("x" + ",c" * 9 + "\n" + "1,1,1,1,1,1,1,1,1,1\n" * 200_000)


def test_short_rows_under_a_long_header_cost_only_their_cells(loaded, monkeypatch):
    monkeypatch.setattr(limits, "memory_left", lambda: 100e6)
    assert loaded("x,weight" + "," * 16_000 + "note\n" + "1,2\n" * 12_000).problem.weight.sum() == 24_000


@pytest.mark.parametrize("note", ['"see\nformat = 1\nabove"', '"' + "a," * 70_000 + '"'], ids=["toml", "commas"])
def test_a_cell_may_hold_anything(note, loaded):
    assert loaded(f"x,note\n1,{note}\n2,\n").problem.points.tolist() == [[1], [2]]
