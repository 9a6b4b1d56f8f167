import io

import numpy as np
import pytest

import robustloc as rl
from robustloc import InputWarning
from robustloc.files.languages import languages
from robustloc.files.roles import role_of

pytestmark = pytest.mark.filterwarnings("error")

HEADERS = {
    "name": ["Customer", "Store name", "City", "ID"],
    "x": [" X ", "Easting (m)", "x_km", "POINT_X", "X coordinate"],
    "lat": ["Latitude", "LAT", "customer_lat", "Y (lat)", "Latitude (°N)", "decimalLatitude", "Ship To Lat"],
    "lon": ["lng", "Long.", "Längengrad", "lon_deg", "Average of Lon", "GPS Lon Value"],
    "weight": [
        "Demand",
        "Annual volume (t)",
        "population_2020",
        "QTY",
        "Weight (lb)",
        "Demand per year",
        "Sum of Demand",
    ],
    "weight_low": ["weightLow", "Min. demand", "Demand (min)", "lower weight"],
    "weight_high": ["WEIGHT-HIGH", "max_volume", "Demand upper bound"],
    "radius": ["Radius [km]", "uncertainty radius", "r"],
    "x12": ["X_12"],
    None: ["population density", "long name of road", "max", "demand std", "price", ""],
}


@pytest.mark.parametrize("role", HEADERS)
def test_common_words(role):
    assert [role_of(header) for header in HEADERS[role]] == [role] * len(HEADERS[role])


@pytest.mark.parametrize(
    ("text", "point"),
    [("x\n1\n", [1]), ("z,y,x\n3,2,1\n", [1, 2, 3]), ("x0,x1\n1,2\n", [1, 2]), ("x,y,z\n1,2,\n", None)],
)
def test_dimensions(text, point, loaded):
    if point:
        assert loaded(text).problem.points.tolist() == [point]
    else:
        with pytest.warns(InputWarning, match="'z' is not used, since every cell is empty"):
            assert loaded(text).problem.points.tolist() == [[1, 2]]


def test_fifty_dimensions_in_any_order(loaded):
    order = np.random.default_rng(0).permutation(50) + 1
    text = ",".join(f"x{j}" for j in order) + "\n" + ",".join(map(str, order))
    assert loaded(text).problem.points.tolist() == [list(range(1, 51))]


@pytest.mark.parametrize(("header", "missing"), [("x,z", "y"), ("x1,x3", "x2"), ("lat,other", "lon"), ("y,w", "x")])
def test_a_missing_coordinate_is_named(header, missing, refusal):
    assert f"none for {missing}" in refusal(f"{header}\n1,2\n")


def test_two_candidates_need_a_choice(loaded, refusal):
    text = "x,Demand,Volume\n1,2,3\n"
    assert "--column weight=Demand (in Python, columns={'weight': 'Demand'})" in refusal(text)
    assert loaded(text, columns={"weight": "volume"}).problem.weight[0] == 3
    assert loaded(text, columns={"weight": ""}).problem.weight[0] == 1
    assert "rename" in refusal("x,weight,weight\n1,2,3\n")


def test_the_roles_own_name_wins_with_a_warning(loaded):
    with pytest.warns(InputWarning, match="--column weight=population"):
        assert loaded("x,population,weight\n1,2,3\n").problem.weight[0] == 3


def test_two_kinds_of_coordinates_need_a_choice(loaded, refusal):
    text = "x,y,lat,lon\n1,2,3,4\n"
    assert "--column lat=lat" in refusal(text)
    assert loaded(text, columns={"lat": "lat"}).problem.points.tolist() == [[4, 3]]
    assert loaded(text, columns={"x": "x"}).problem.points.tolist() == [[1, 2]]


def test_bad_choices(refusal):
    text = "x,y,Crates\n1,2,3\n"
    assert "did you mean 'Crates'" in refusal(text, columns={"weight": "crate"})
    assert "did you mean 'weight'" in refusal(text, columns={"wieght": "Crates"})
    assert "two roles" in refusal(text, columns={"x": "y", "y": "y"})


def test_unused_numbers_are_reported_when_weights_default(loaded):
    with pytest.warns(InputWarning, match="--column weight=crates"):
        loaded("x,crates\n1,5\n")
    with pytest.warns(InputWarning, match="--column weight=Customers"):
        loaded("x,Customers\n1,5\n")
    with pytest.warns(InputWarning, match="'low', 'high' go unused"):
        loaded("x,weight,low,high\n1,5,4,6\n")
    notes = loaded(",Name,id,x,opened\n0,A,7,1,2020-01-02\n").notes
    assert "Columns used: name = 'Name', x" in notes
    assert "Columns not used: number 1, 'id', 'opened'" in notes


@pytest.mark.parametrize("header", [",,Demand,,Radius\nx,y,min,max,\n", "x,y,Demand,,Radius\n,,min,max,\n"])
def test_a_header_of_two_rows(header, loaded):
    problem = loaded(header + "1,2,3,5,7\n").problem
    assert (problem.weight_low[0], problem.weight_high[0], problem.radius[0]) == (3, 5, 7)


def test_a_radius_is_converted_from_the_unit_in_its_header(loaded):
    text = "lat,lon,Radius (miles)\n1,2,10\n"
    assert loaded(text).problem.radius[0] == pytest.approx(16.09344)
    assert loaded(text, unit="mi").problem.radius[0] == 10
    assert loaded("x,radius\nm,km\n5,2\n").problem.radius[0] == 2000


def test_x_and_y_that_look_like_degrees(loaded):
    text = "X,Y\n11.5755,48.1374\n13.4105,52.5244\n"
    with pytest.warns(InputWarning, match="--column lon=X --column lat=Y"):
        loaded(text)
    assert loaded(text, columns={"lon": "X", "lat": "Y"}).problem.unit == "km"


def test_a_hemisphere_in_the_header_gives_the_sign(loaded):
    for row in ("33.4,70.7", "-33.4,-70.7"):
        assert loaded(f"Lat S,Longitude (°W)\n{row}\n").problem.points.tolist() == [[-70.7, -33.4]]
    assert loaded("Lat (N/S),Lon (E/W)\n33.4,70.7\n").problem.points.tolist() == [[70.7, 33.4]]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("lat,Long W\n1,5\n2,-7\n", "both signs"),
        ("lat,lon\n53,-1\n0,0\n52,-2\n51,0\n", "line 3 is 0, 0"),
        ("Easting,Northing,Radius (km)\n430000,433000,5\n", "unit of the coordinates"),
        ("lat,lon,Radius (%)\n1,2,5\n", "not a known length"),
        ("x,Min demand (t),Max demand (kg)\n1,2,3000\n", "differ in unit"),
        ("x,Demand,Worst case demand\n1,2,3\n", "go unused"),
    ],
)
def test_what_a_header_says_and_is_not_applied_gives_a_warning(text, doubt, loaded):
    with pytest.warns(InputWarning, match=doubt):
        loaded(text)


def test_a_header_with_spaces_is_still_split_at_its_commas(refusal):
    assert "'Origin Lon', 'Dest Lon'" in refusal("Origin Lat,Origin Lon,Dest Lat,Dest Lon\n1,2,3,4\n")
    assert "'The Lat Field', 'The Lon Field'" in refusal("The Lat Field,The Lon Field\n1,2\n")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Название клиента,Широта,Долгота,Годовой спрос (т),Мин. спрос", "cp1251"),
        ("客户名称,纬度,经度,年需求量（吨）,最小需求量", "gbk"),
        ("MÜŞTERİ ADI,Enlem,Boylam,Yıllık ağırlık,En az talep", "cp1254"),
        ("NAME,LAT,LON,POP2000,min_pop", "ascii"),
    ],
)
def test_other_languages_in_unicode_or_their_code_page(header, encoding, loaded):
    for codec in ("utf-8", encoding):
        problem = loaded(f"{header}\nA,1,2,30,20\n".encode(codec)).problem
        assert (problem.names, *problem.points[0], problem.weight[0], problem.weight_low[0]) == (("A",), 2, 1, 30, 20)


def test_a_language_is_only_data():
    known = set(languages()["en"]) | {"encodings"}
    for entry in languages().values():
        assert set(entry) <= known and len(entry.get("months", range(12))) == 12


def test_a_plainer_header_wins(loaded, doubted):
    assert loaded("x,POP2000,Demand\n1,2,3\n").problem.weight[0] == 3
    assert loaded("x,y,Широта,Долгота\n1,2,3,4\n").problem.points.tolist() == [[1, 2]]
    problem, said = doubted("x,POP2010,POP2000\n1,2,3\n")
    assert problem.weight[0] == 2 and "--column weight=POP2000" in said


def test_only_a_quantity_is_offered_as_the_weight(doubted):
    labels = {
        "station_id": [502, 18, 7712],
        "GEOID10": [11, 55, 23],
        "Zip": [2134, 90210, 501],
        "kundennr": [4, 90, 17],
        "YearBuilt": [87, 99, 12],
        "elevation": [12, 300, 45],
        "a": [1, 2, 3],
        "b": ["007", "12", "340"],
        "c": [75001, 13002, 69003],
        "d": [1999, 2004, 1987],
    }

    def said(columns):
        rows = zip(range(3), *columns.values(), strict=True)
        return doubted(f"x,{','.join(columns)}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))[1]

    assert not said(labels)
    assert "column 'capacity', 'zq' go" in said({**labels, "zq": [5, 80, 9], "capacity": [1, 2, 3]})


def test_two_weights_in_another_language_are_a_warning():
    with pytest.warns(rl.InputWarning, match="'Спрос' is used as weight"):
        assert rl.read(io.StringIO("x,y,Население,Спрос\n0,0,900,2\n5,1,700,3\n")).weight.tolist() == [2, 3]
