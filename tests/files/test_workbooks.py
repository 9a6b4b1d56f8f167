import datetime
import io
import re

import numpy as np
import openpyxl
import pyogrio
import pytest

from tests.files import books

pytestmark = pytest.mark.filterwarnings("error")
each_kind = pytest.mark.parametrize("save", books.KINDS)

ROWS = [["name", "x", "y", "demand"], ["007", 1 / 3, 1e-12, 5], ["Süd", 2, 3, 6]]
SHEET = "xl/worksheets/sheet1.xml"


def check(problem):
    assert problem.points.tolist() == [[1 / 3, 1e-12], [2, 3]]
    assert (problem.names, problem.weight.tolist()) == (("007", "Süd"), [5, 6])


@each_kind
def test_every_kind_reads_alike(save, loaded):
    check(loaded(save(About=[["Made up"]], Shops=[[], *([None, *row] for row in ROWS)])).problem)


@each_kind
@pytest.mark.parametrize("at", [2, 3])
def test_a_row_of_errors_is_an_error(save, at, refusal):
    assert re.search(rf"row {at + 1}, column 'x'.*#N/A", refusal(save(S=[*ROWS[:at], ["#N/A"] * 4, *ROWS[at:]])))


@each_kind
def test_errors_in_an_unused_column_do_no_harm(save, loaded):
    check(loaded(save(S=[ROWS[0], [*ROWS[1], "#N/A"], ROWS[2], {5: "#N/A"}])).problem)


@each_kind
def test_a_stray_far_cell_costs_nothing(save, doubted):
    corner = (65_535, 255) if save is books.xls else (1_048_575, 16_383)
    problem, said = doubted(save(S={**dict(enumerate(ROWS)), corner[0]: {corner[1]: "x"}}))
    check(problem)
    assert f"row {corner[0] + 1} for a footnote" in said


def test_cells_scattered_along_a_diagonal(doubted):
    check(doubted(books.xlsx(S={**dict(enumerate(ROWS)), **{k: {k: "note"} for k in range(9, 3000)}}))[0])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'ref="\w+:\w+"', 'ref="A1:XFD1048576"', xml),
        lambda xml: xml.replace("</sheetData>", '<row r="999999"><c r="XFD999999" s="0"/></row></sheetData>'),
        lambda xml: xml.replace("</row></sheetData>", '<c r="F3" t="e"><v>#SPILL!</v></c></row></sheetData>'),
        lambda xml: xml.replace("</row></sheetData>", '<c r="F3" t="e"><f>A1</f><v>#CALC!</v></c></row></sheetData>'),
        lambda xml: xml.replace("</sheetData>", '<row r="4"><c r="B4" t="str"><f>""</f><v></v></c></row></sheetData>'),
        lambda xml: re.sub(r"<(/?)(\w)", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x="),
    ],
    ids=["no places", "false size", "formatted cell", "spill", "calc", "formula for nothing", "prefixes"],
)
def test_sheets_as_other_programs_write_them(change, loaded):
    check(loaded(books.rewritten(books.xlsx(S=ROWS), SHEET, change)).problem)


def test_formulas_without_values(loaded, refusal):
    formulas = ["=A2", "=B2+1", "=C2+1", "=D2"]
    assert re.search("row 4, column 'x'.*formula without a saved value", refusal(books.xlsx(S=[*ROWS, formulas])))
    check(loaded(books.xlsx(S=[*ROWS, formulas]), skip_incomplete=True).problem)
    check(loaded(books.xlsx(S=[*ROWS, {3: "=SUM(D2:D3)"}])).problem)


def test_chart_sheets(loaded):
    check(loaded(books.xlsb(Chart=None, Shops=ROWS)).problem)
    book, file = openpyxl.load_workbook(io.BytesIO(books.xlsx(S=ROWS))), io.BytesIO()
    book.create_chartsheet("Chart", 0).add_chart(openpyxl.chart.BarChart())
    book.save(file)
    check(loaded(file.getvalue()).problem)


def test_an_ods_file_from_gdal(tmp_path, loaded):
    columns = [np.array(["A", "B"], dtype=object), np.array([1.5, 2.5])]
    pyogrio.raw.write(tmp_path / "t.ods", None, columns, ["name", "x"], driver="ODS")
    assert loaded((tmp_path / "t.ods").read_bytes()).problem.points.tolist() == [[1.5], [2.5]]


def test_repeats_in_an_ods_file_cannot_fill_the_memory(refusal):
    many = '<t:table-row t:number-rows-repeated="100000"><t:table-cell t:number-columns-repeated="1000" o:value="1"/>'
    data = books.rewritten(books.ods(S=ROWS), "content.xml", lambda xml: xml.replace("<t:table-row>", many, 1))
    assert "too many cells" in refusal(data)


def test_merged_cells_are_named(workbook, refusal):
    assert "merged cells B2:B3; unmerge" in refusal(workbook(S=ROWS, merged=["B2:B3"]))
    assert "merged cells B1:C1" in refusal(workbook(S=[["name", "Coordinates"], ["A", 1, 2]], merged=["B1:C1"]))


def test_a_header_below_the_first_rows_is_named(refusal):
    assert "header seems to be on row 251" in refusal(books.xlsx(S=[*[["Remark"]] * 250, *ROWS]))
    assert "header seems to be on line 251" in refusal("Remark\n" * 250 + "name;lat;lon\nA;1;2\n")


PLACES = [["ID", "Name", "x", "y"], [1, "Mill", 0, 0], [2, "Quay", 4, 3]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Customer ID", "Demand"], [2, 7], [1, 5]],
        [["Made up"], [], ["Customer", "Product", "Qty"], ["mill", "P", 2], ["Quay ", "P", 7], ["Mill", "Q", 3]],
        [["ID", "Forecast"], ["001", 5], ["002", 7], ["Total", 12]],
        [["Name", "Demand"], ["Mill", 5], ["Quay", 7], [None, 12]],
    ],
)
def test_demand_on_another_sheet_is_joined(rows, loaded):
    result = loaded(books.xlsx(Customers=PLACES, Plan=rows))
    assert result.problem.weight.tolist() == [5, 7]
    assert any("Joined the demand" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rows", "doubt", "weights"),
    [
        ([["Name", "Demand"], ["Mill", 5], ["Quay", 7], ["Dock", 1]], "row 4.*--skip-incomplete", [1, 1]),
        ([["Order ID", "Demand"], [1, 5], [2, 7]], "none of its columns names the customers", [1, 1]),
        ([["Name", "Crates", "Boxes"], ["Mill", 5, 1], ["Quay", 7, 1]], "--column weight=Crates", [1, 1]),
        ([["Name", "Jan", "Feb"], ["Mill", 5, 1], ["Quay", 7, 1]], "--history Jan:Feb", [1, 1]),
        ([["Name", "Demand"], ["Mill", 5], ["Quay", "lots"]], "row 3, column 'Demand'", [1, 1]),
        ([["Name", "Demand"], ["Mill", 5]], "no row for the customer on row 3", [5, 0]),
        ([["Name", "Year", "Demand"], *(["Mill", y, 2] for y in (2024, 2025)), ["Quay", 2025, 1]], "--history", [4, 1]),
    ],
)
def test_a_join_that_is_not_plain_gives_a_warning(rows, doubt, weights, doubted):
    problem, said = doubted(books.xlsx(Customers=PLACES, Plan=rows))
    assert re.search(doubt, said) and problem.weight.tolist() == weights


def test_options_reach_the_other_sheet(loaded):
    day = datetime.date
    orders = [["Date", "Name", "Crates", "Boxes"], [day(2026, 1, 1), "Mill", 5, 0], [day(2026, 2, 1), "Quay", 8, 0]]
    data = books.xlsx(Customers=PLACES, Orders=orders)
    assert loaded(data, columns={"weight": "Crates"}).problem.weight.tolist() == [5, 8]
    problem = loaded(data, columns={"weight": "Crates"}, history="Date").problem
    assert (problem.weight.tolist(), problem.weight_high.tolist()) == ([2.5, 4], [5, 8])
    assert loaded(data, columns={"weight": ""}).problem.weight.tolist() == [1, 1]


def test_demand_on_a_sheet_without_a_header(loaded):
    data = books.xlsx(Customers=PLACES, Demand=[["Quay", 8], ["Mill", 5]])
    assert loaded(data).problem.weight.tolist() == [5, 8]
