import datetime
import io
import json
import logging
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

import robustloc as rl
from robustloc.files import load

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = {"name": ["007", "B"], "x": [1.234, 1 / 3], "y": [1e-12, 2.0], "demand": [5, 6]}
ROWS = [list(COLUMNS), *map(list, zip(*COLUMNS.values(), strict=True))]


def check(problem):
    assert problem.points.tolist() == [[1.234, 1e-12], [1 / 3, 2]]
    assert problem.weight.tolist() == [5, 6]
    assert problem.names == ("007", "B")


def test_a_workbook_keeps_every_digit(workbook, loaded):
    rows = [[], [None, "Shops"], *([None, *row] for row in ROWS), [None, "Total", None, None, "=SUM(E4:E5)"]]
    check(loaded(workbook(Shops=rows), decimal=",").problem)


def test_numbers_stored_as_text_in_a_workbook(workbook, loaded):
    problem = loaded(workbook(Shops=[["x", "weight"], [1.234, "1.234"], [2, "2,5"]])).problem
    assert (problem.points[0, 0], *problem.weight) == (1.234, 1234, 2.5)


@pytest.mark.parametrize("cell", ["#N/A", "=1+1", True, datetime.date(2020, 1, 2)])
def test_a_workbooks_faults_have_its_row_numbers(cell, workbook, refusal):
    assert "row 4, column 'y'" in refusal(workbook(Shops=[[], ["x", "y"], [1, 2], [3, cell]]))


def test_choosing_a_sheet(workbook, loaded, refusal):
    other = [["x"], [9]]
    check(loaded(workbook(Notes=[["About"]], Blank=[], Old=other, Shops=ROWS, hidden=["Old"])).problem)
    both = workbook(Old=other, Shops=ROWS)
    assert "--sheet Old (in Python, sheet='Old')" in refusal(both)
    check(loaded(both, sheet="shops").problem)
    check(loaded(both, sheet=2).problem)
    assert "did you mean 'Shops'" in refusal(both, sheet="Shop")
    assert "not a workbook" in refusal("x\n1\n", sheet="Shops")


def test_unusable_workbooks(workbook, refusal):
    assert "cannot be opened as a workbook" in refusal(workbook(Shops=ROWS)[:500])
    assert "cannot be opened as a workbook" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "empty" in refusal(workbook(Shops=[]))


def test_parquet(loaded, refusal):
    file = io.BytesIO()
    pl.DataFrame({**COLUMNS, "shape": [b"\xff", b"\0"], "tags": [[1], []]}).write_parquet(file)
    check(loaded(file.getvalue()).problem)
    assert "cannot be opened as Parquet" in refusal(file.getvalue()[:-20])


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).cast({"name": pl.Categorical, "demand": pl.Decimal(9, 2)}),
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).set_index("name"),
        pd.DataFrame(COLUMNS).set_index("name").rename_axis(None),
        pd.DataFrame({**COLUMNS, "demand": [Decimal(5), "6"], 0: pd.to_datetime(["2020-01-01", None])}),
    ],
)
def test_data_frames(frame):
    check(rl.read(frame))


@pytest.mark.parametrize("library", [pd, pl])
def test_faulty_data_frames(library):
    with pytest.raises(rl.InputError, match="row 1, column 'y': the cell is empty"):
        rl.read(library.DataFrame({"x": [1, 2], "y": [1.0, float("nan")]}))
    with pytest.raises(rl.InputError, match="no rows"):
        rl.read(library.DataFrame())


def collection(*geometries, **members):
    properties = {"name": "A", "demand": 1.234, "lat": 0, "x": 9, "tags": {"a": 1}}
    features = [{"type": "Feature", "geometry": shape, "properties": properties} for shape in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def test_geojson(loaded):
    problem = loaded(collection(point(11.5, 48.1, 520), {"type": "MultiPoint", "coordinates": [[12, 49]]})).problem
    assert problem.points.tolist() == [[11.5, 48.1], [12, 49]]
    assert (problem.unit, problem.names, problem.weight[0]) == ("km", ("A", "A"), 1.234)


def test_geojson_in_a_projected_system(loaded):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    assert loaded(collection(point(500_000, 0), crs=crs)).problem.points[0] == pytest.approx([9, 0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (collection(point(1, 2), None), "feature 2 has no geometry"),
        (collection({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}), "feature 1 is a LineString"),
        (collection({"type": "Polygon", "coordinates": [[[0, 0]]]}), "do not make a 'Polygon'"),
        (collection(point(1)), "feature 1 has the coordinates [1]"),
        (collection(point(None, None)), "feature 1 has no geometry"),
        (collection(point(1, 2), point(3, 4), point(1, 200)), "feature 3, column 'latitude'"),
        (collection(point(-33.9, 151.2)), "swapped"),
        (collection(point(1, 2), crs={"properties": {"name": "flat"}}), "cannot convert"),
        (collection(), "no features"),
        ("[[]]", "empty"),
        ('{"a": 1}', "neither GeoJSON nor a list of records"),
        ('{"type": "Topology"}', "TopoJSON"),
        ('{"type":\n', "not valid JSON"),
    ],
    ids=lambda value: value[-20:],
)
def test_faulty_geojson(text, cause, refusal):
    assert cause in refusal(text)


def test_paths_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "shops [1].xlsx"
    pl.DataFrame(COLUMNS).write_csv(file := io.BytesIO())
    path.write_bytes(file.getvalue())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(file.getvalue())))
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (path, str(path), binary, text):
            result = load(source)
            check(result.problem)
            assert (result.title, result.description, result.inputs) == (path.name, "", (path,))
    assert (load("-").inputs, sys.stdin.closed) == ((0,), False)


def test_sources_that_cannot_be_read(tmp_path):
    for source, cause in [(tmp_path / "gone.csv", "gone.csv: there is no such"), (tmp_path, "folder"), ([1], "list")]:
        with pytest.raises(rl.InputError, match=cause):
            rl.read(source)


def test_options_override_columns_and_say_so(loaded, caplog):
    with caplog.at_level(logging.INFO, "robustloc"), pytest.warns(rl.InputWarning, match="overrides.*'weight_low'"):
        result = loaded("x,weight,weight_low,radius\n1,10,?,?\n", radius=2, weight_spread=0.2, norm="l1")
    problem = result.problem
    assert (problem.weight_low[0], problem.weight_high[0], problem.radius[0], problem.norm) == (8, 12, 2, "l1")
    assert sum("overrides" in note for note in result.notes) == 1
    assert tuple(caplog.messages) == result.notes
    with pytest.warns(rl.InputWarning, match="overrides the ranges"):
        assert loaded("x,weight_low,weight_high\n1,2,6\n", weight_spread=0.5).problem.weight_high[0] == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"radius": -1}, "--radius"),
        ({"weight_spread": 20}, "0.2 gives"),
        ({"decimal": ";"}, "decimal must"),
        ({"unit": "furlong"}, "unit must"),
        ({"norm": "round"}, "norm must"),
    ],
)
def test_bad_options(options, cause, refusal):
    assert cause in refusal("lat,lon\n1,2\n", **options)


def test_heavy_libraries_wait_until_needed():
    heavy = {"polars", "fastexcel", "pyproj", "cvxpy"}
    code = f"import sys, robustloc.display.export.output; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
