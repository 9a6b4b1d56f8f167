import pytest

from robustloc import InputWarning

pytestmark = pytest.mark.filterwarnings("error")

TABLE = "name,x,y,weight\nA,1,2,10\nB,3,8,30\n"


@pytest.mark.parametrize(
    "row",
    [
        "Total,,,40",
        "GRAND TOTAL:,4,10,40",
        "Sum,2,5,40",
        ",,,40",
        "Total (2 shops),,,40",
        "Average,2,5,20",
        ",Total,,40",
        "All,2,5,40",
    ],
)
def test_a_total_is_skipped_and_reported(row, loaded):
    result = loaded(f"{TABLE}\n{row}\n")
    assert result.problem.names == ("A", "B")
    assert {"Skipped line 4: blank", "Skipped line 5: a total or average"} <= set(result.notes)


def test_subtotals_and_a_total_on_top(loaded):
    text = "name,x,weight\nTotal,,47\nA,1,10\nB,3,30\nNorth total,,40\nC,5,7\nSubtotal,,7\n"
    assert loaded(text).problem.names == ("A", "B", "C")


def test_a_label_in_a_number_column(loaded):
    assert len(loaded("x,y,weight\n1,2,10\n3,8,30\nTotal,10,40\n").problem.points) == 2


def test_a_customer_called_total_stays(loaded):
    assert loaded(TABLE + "Total,7,7,5\n").problem.names == ("A", "B", "Total")


@pytest.mark.parametrize(("row", "count"), [("Total,7,7,40", 3), ("Total,,,99", 2), ("\nAll figures are rough", 2)])
def test_a_doubtful_row_gives_a_warning(row, count, loaded):
    with pytest.warns(InputWarning, match="line [45]"):
        assert len(loaded(f"{TABLE}{row}\n").problem.points) == count


@pytest.mark.parametrize("row", [",5,11,41", "TOTAL UK,2,3,41", "Centre of gravity,2.4,6.4,41.1"])
def test_a_sum_under_any_label_gives_a_warning(row, loaded):
    with pytest.warns(InputWarning, match="line 5 as a point"):
        loaded(f"{TABLE}C,1,1,1\n{row}\n")


def test_a_second_table_is_not_a_repeated_header(loaded, refusal):
    assert len(loaded(TABLE + TABLE).problem.points) == 4
    assert "line 5 starts another table, with 'capacity'" in refusal(TABLE + "\nname,x,y,capacity\nDC,1,1,5000\n")


def test_a_row_of_failed_formulas_is_not_blank(workbook, refusal):
    rows = [[], [None, "x", "y"], [None, 1, 2], [], [None, "#N/A", "#N/A"], [None, 3, 4]]
    message = refusal(workbook(Notes=[["Made up"]], Shops=rows))
    assert "row 5, column 'x'" in message and "row 4" not in message


def test_points_above_the_header_give_a_warning(loaded):
    with pytest.warns(InputWarning, match="line 1 stand above"):
        loaded("Z,5,5,5\n" + TABLE)


@pytest.mark.parametrize("row", ["C,,,40", "C,,,", "C", "Total Wine,,,5", "Total,,,5\nD,1,1,1", "#7,,,", "C,-,-,-"])
def test_a_customer_without_a_place_is_an_error(row, refusal):
    assert "line 4, column 'x'" in refusal(f"{TABLE}{row}\n")


def test_faults_of_every_kind_are_listed_together(refusal):
    message = refusal("Shops\nx,y,Min demand,Max demand,radius\n,?,1,2,0\n\n1,1,5,2,0\n1,1,1,2,-3\n")
    assert message.splitlines() == [
        "input: 4 faults:",
        "  line 3, column 'x': the cell is empty",
        "  line 3, column 'y': '?' is not a number",
        "  line 5, column 'Min demand' (weight_low): '5' is above weight_high, '2' in column 'Max demand'",
        "  line 6, column 'radius': '-3' is negative",
        "To leave out the rows that lack a value, use --skip-incomplete (in Python, skip_incomplete=True)",
    ]


def test_many_faults_are_counted(refusal):
    assert refusal("x,y\n" + "1,2 m\n" * 50).endswith("line 9, column 'y': '2 m' is not a number\n  and 42 more")


def test_swapped_degrees(refusal):
    assert "swapped" in refusal("lat,lon\n151.2,-33.9\n")


@pytest.mark.parametrize(
    "row",
    [
        "Total,2,,",
        "Total,2,2,40",
        "Count,2,2,2",
        "Total,,2,40",
        "Total: 2 shops,,,",
        "2 shops,,,40",
        "Number of shops,,,2",
    ],
)
def test_a_total_that_counts_the_rows(row, loaded):
    assert loaded(f"{TABLE}{row}\n").problem.names == ("A", "B")


def test_incomplete_rows_are_left_out_on_request(loaded, refusal):
    text = f"{TABLE}C,,,6\nD,1,n/a,4\nE,1,1,\nTotal,,,50\n"
    assert "--skip-incomplete" in refusal(text.replace("50", "40"))
    result = loaded(text, skip_incomplete=True)
    assert result.problem.names == ("A", "B")
    expected = (
        "Left out 3 incomplete rows of 5 (lines 4, 5, 6), with 20% of the demand, not counting 1 of unknown demand"
    )
    assert expected in result.notes
    assert "'12 t' is not a number" in refusal(f"{TABLE}C,1,1,12 t\n", skip_incomplete=True)
