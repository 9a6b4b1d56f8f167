import shutil
from pathlib import Path

import pytest

import robustloc as rl
from robustloc.files import load

pytestmark = pytest.mark.filterwarnings("error")

FROZEN = Path(__file__).parent / "format1"


def test_format_1_inline():
    result = load(FROZEN / "planar.toml")
    problem = result.problem
    assert (result.title, result.description) == ("Three depots", "Every key of an inline planar model.")
    assert problem.points.tolist() == [[0, 0], [4, 0], [0, 3]]
    assert problem.names == ("A", "B", "007")
    assert problem.weight.tolist() == [2, 1, 1]
    assert problem.cost_interval([0, 0]) == pytest.approx((2, 3 * (0.5 + 2 + 4)))
    box, ball, polytope = problem.region
    assert (box.low.tolist(), box.high.tolist(), ball.center.tolist(), ball.radius) == ([-1, -1], [5, 5], [1, 1], 4)
    assert polytope.vertices.tolist() == [[0, 0], [4, 0], [0, 4]]


def test_format_1_geographic():
    problem = rl.read(FROZEN / "geographic.toml")
    assert (problem.unit, problem.points[0].tolist(), problem.radius[0]) == ("mi", [11, 48], 10)
    assert problem.norm.vertices.tolist() == [[1, 0], [0, 1]]
    assert problem.region[0].center.tolist() == [11.5, 48.5]
    assert problem.region[1].vertices.tolist() == [[11, 48], [13, 48], [12, 50]]


def test_format_1_with_a_table_and_its_overrides(tmp_path, workbook):
    model, table = Path(shutil.copy(FROZEN / "tabled.toml", tmp_path)), tmp_path / "shops.xlsx"
    table.write_bytes(workbook(Old=[["x"], [1]], Shops=[["Across", "Up", "Crates", "Boxes"], [1, 2, "1.000", 8]]))
    result = load(model)
    problem = result.problem
    assert (result.title, result.inputs) == ("tabled.toml", (model, table))
    assert (problem.points.tolist(), problem.norm) == ([[1, 2]], "l1")
    assert (problem.weight_low[0], problem.weight_high[0], problem.radius[0]) == (750, 1250, 2)
    problem = rl.read(model, columns={"weight": "Boxes"}, radius=0, weight_spread=0, norm="linf")
    assert (problem.weight_low[0], problem.radius[0], problem.norm) == (8, 0, "linf")
    assert rl.read(model, columns={"lat": "Across", "lon": "Up"}).points.tolist() == [[2, 1]]


def test_another_unit_keeps_the_models_lengths():
    problem = rl.read(FROZEN / "geographic.toml", unit="km")
    assert (problem.radius[0], problem.region[0].radius) == pytest.approx((16.09344, 80.4672))
    assert rl.read(FROZEN / "geographic.toml", unit="km", radius=3).radius[0] == 3


def test_a_line_saved_by_notepad(loaded):
    text = "format = 1\r\npoints = [3, 5]\r\n[[region]]\r\nlow = 0\r\nhigh = 4\r\n"
    assert loaded(text.encode("utf-16")).problem.points.tolist() == [[3], [5]]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("points = [1]\nwieght = 1", "unknown key 'wieght'; did you mean 'weight'"),
        ("points = [1]\nnorm = { angels = [0] }", "in norm; did you mean 'angles'"),
        ("points = [1]\n[[region]]\ncentre = 1\nradius = 1", "did you mean 'center'"),
        ("points = [1]\n[[region]]\nlow = 0\nhigh = 1\nnorm = 'l1'", "move it above"),
        ("table = 't.csv'\n[columns]\nwieght = 'a'", "did you mean 'weight'"),
        ("lat = [1]\nlon = [1]\n[[region]]\ncenter = { lat = 1, lng = 1 }\nradius = 1", "unknown key 'lng' in center"),
        ("lat = [1]\nlon = [1]\n[[region]]\ncenter = [1, 1]\nradius = 1", "region 1: center must be written { lat"),
        ("points = [1]\n[[region]]\ncenter = { lat = 1, lon = 1 }\nradius = 1", "no lat and lon"),
        ("points = [1]\n[[region]]\nlow = 0", "give low and high"),
        ("points = [1]\nregion = [1]", "[[region]] tables"),
        ("points = [1]\ntable = 't.csv'", "exactly one way"),
        ("title = 'a'", "exactly one way"),
        ("lat = [1]", "one length"),
        ("points = [1]\nsheet = 'a'", "'sheet' applies only"),
        ("table = 't.csv'\nradius = [1]", "one number"),
        ("table = 'gone.csv'", "gone.csv: there is no such file"),
        ("points = [1]\nweight_low = 1\nweight_spread = 0.1", "not both"),
        ("points = [1, '2']", "only numbers, not '2'"),
        ("points = [1]\nweight = true", "only numbers, not True"),
        ("points = [[1, 2], [3]]", "equal length"),
        ("points = [1, 2]\nweight = [1, -1]", "entry 2 of weight has -1, which is negative"),
        ("points = [1]\ntitle = 3", "title must be text"),
        ("points = [1", "not valid TOML"),
    ],
)
def test_faulty_models(body, cause, refusal):
    assert cause in refusal(f"format = 1\n{body}\n")


@pytest.mark.parametrize(("line", "cause"), [("", "is missing"), ("format = 2", "upgrade"), ("format = '1'", "whole")])
def test_the_format_is_checked_first(line, cause, tmp_path):
    (tmp_path / "m.toml").write_text(f"{line}\nnew_key = 1\n")
    with pytest.raises(rl.InputError, match=cause):
        rl.read(tmp_path / "m.toml")


def test_a_fault_in_the_table_names_the_table(tmp_path):
    (tmp_path / "m.toml").write_text("format = 1\ntable = 't.csv'\n")
    (tmp_path / "t.csv").write_text("x,weight\n1,-1\n")
    with pytest.raises(rl.InputError, match="t.csv, line 2, column 'weight'"):
        rl.read(tmp_path / "m.toml")


def test_a_deeply_dotted_key_is_refused_at_once(refusal, loaded):
    for key in ("a." * 30_000 + "a = 1", "[" + '"a" . ' * 30_000 + "a]"):
        assert "dotted" in refusal(f"format = 1\n{key}\n")
    dots = "a." * 50
    assert loaded(f'format = 1 # {dots}\ntitle = \'{dots}\'\ndescription = """\n{dots}"""\npoints = [1]').title == dots


def test_a_history_in_a_model(tmp_path):
    (tmp_path / "t.csv").write_text("Day,x,Qty\n01/01/2025,0,4\n01/02/2025,0,2\n01/01/2026,0,\n")
    keys = "history = 'Day'\nper = 'month'\ndates = 'day-first'\nskip_incomplete = true"
    (tmp_path / "m.toml").write_text(f"format = 1\ntable = 't.csv'\n{keys}\n")
    assert rl.read(tmp_path / "m.toml").weight.tolist() == [3]
