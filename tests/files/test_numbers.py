import pytest

from robustloc import InputWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u00a0234,5", 1234.5),
        ("1’234.5", 1234.5),
        ("1 234", 1234),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,5E+03", 1500),
        ("−2.5", -2.5),
        ("(2.5)", -2.5),
        ("2.5-", -2.5),
        ("１２．５", 12.5),
        ("$ 12.50", 12.5),
        ("12,50 €", 12.5),
    ],
)
def test_spellings(cell, value, loaded):
    assert loaded(f"x;y\n{cell};0\n").problem.points[0, 0] == value


@pytest.mark.parametrize(
    "cell", ["n/a", "NaN", "inf", "12%", "1,23,4", "1.2.3", "10²", "1 2", "5 km", "--1", "(-1)", "-"]
)
def test_what_is_not_a_number(cell, refusal):
    assert f"line 3, column 'x': {cell!r} is not a number" in refusal(f"x;y\n1;1\n{cell};0\n")


@pytest.mark.parametrize(
    ("text", "point", "comma"), [('x,weight\n1,"1,234"\n', 1234, 1.234), ("x;weight\n1;1.234\n", 1.234, 1234)]
)
def test_a_doubtful_number_needs_the_option(text, point, comma, loaded, refusal):
    message = refusal(text)
    assert all(part in message for part in ("line 2", "'weight'", "ambiguous", "--decimal", "decimal=','"))
    assert loaded(text, decimal=".").problem.weight[0] == point
    assert loaded(text, decimal=",").problem.weight[0] == comma


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("x;weight\n1;1,234\n2;0,5\n", 1.234),
        ("x;weight\n1;1,234\n2;0.5\n", 1234),
        ("x;weight\n1,5;1.234\n", 1234),
        ("x;weight;price\n1;1.234;9,99\n", 1234),
        ("lat;lon;weight\n48,137;11,575;1.234\n", 1234),
        ("lat;lon;weight\n48.1;11.5;2,5\n", 2.5),
        ("x,weight\n1,1.234\n", 1.234),
    ],
)
def test_other_cells_settle_a_doubtful_number(text, weight, loaded):
    assert loaded(text).problem.weight[0] == weight


@pytest.mark.parametrize("text", ["x\tweight\n1\t1.234\n", "lat;lon;weight\n48.1;11.5;1.234\n"])
def test_weak_evidence_gives_a_warning(text, loaded):
    with pytest.warns(InputWarning, match="read as 1.234.*--decimal"):
        assert loaded(text).problem.weight[0] == 1.234


def test_two_marks_in_one_column_are_a_fault(refusal):
    assert "line 4, column 'x': '3.5' does not fit" in refusal("x;y\n1,5;0\n2,5;0\n3.5;0\n")


def test_evidence_counts_however_late_it_comes(loaded, refusal):
    start = "x;weight\n" + "1;1.250\n" * 500
    assert "ambiguous" in refusal(start)
    assert loaded(start + "1;2,5\n").problem.weight[0] == 1250
    assert loaded(start + "1;2.5\n").problem.weight[0] == 1.25
    assert "ambiguous" in refusal("x;weight\n" + "1;7\n" * 500 + "1;1.250\n")


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("33.51 S", "70.5W"),
        ("S 33,51°", "W 70,5°"),
        ("33°30′36″S", "70°30'W"),
        ("-33:30:36", "-70 30"),
        ("−33.51°", "-70.5"),
    ],
)
def test_degrees(lat, lon, loaded):
    assert loaded(f"lat\tlon\n{lat}\t{lon}\n").problem.points[0] == pytest.approx([-70.5, -33.51])


@pytest.mark.parametrize("lat", ["33 E", "33°75'", "-33 S", "north"])
def test_what_is_not_a_latitude(lat, refusal):
    assert "line 2, column 'lat'" in refusal(f"lat;lon\n{lat};1\n")
