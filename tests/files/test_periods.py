"""The periods that a history keeps, named futures, and the choice of rows and periods. All data are made up."""

import datetime as dt
import re

import numpy as np
import pytest

import robustloc as rl
from robustloc.cli.reading import Reading
from robustloc.model.problem import scenarios_of

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [
    (f"2025-{month:02}-15", shop, x, month * (1 + x), product)
    for month in (6, 1, 3, 2, 5)
    for shop, x, product in [("A", 0, "Tea"), ("B", 9, "Jam"), *[("C", 4, "Tea")] * (month == 6)]
]
HEADER = ("Date", "Shop", "x", "Qty", "Product")


def text(rows, header=HEADER):
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows))


def test_periods_are_kept_in_order_of_time(doubted):
    problem, said = doubted(text(ROWS), history="Date")
    assert problem.scenario_names == tuple(f"2025-0{month}" for month in range(1, 7))
    assert problem.scenarios.T.tolist() == [[1, 2, 3, 0, 5, 6], [10, 20, 30, 0, 50, 60], [0, 0, 0, 0, 0, 30]]
    assert scenarios_of(problem).period == "month" and "--skip-period 2025-04" in said
    spread = doubted(text(ROWS), history="Date", weight_spread=0.5)[0]
    assert np.array_equal(spread.scenarios, problem.scenarios) and (spread.weight_high == 1.5 * problem.weight).all()


def test_a_lumpy_history_is_sparse(doubted):
    rows = [(dt.date(2020, 1, 6) + dt.timedelta(weeks=k % 200), k, k + 1) for k in range(1000)]
    weights = scenarios_of(doubted(text(rows, ("Date", "x", "Qty")), history="Date", per="week")[0]).weights
    assert weights.nnz == 1000 and weights[np.arange(1000) % 200, np.arange(1000)].tolist() == list(range(1, 1001))


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["Period 10", "Period 2", "Period 1"], [2, 1, 0]),
        (["P1 2026", "P12 2025", "P2 2025"], [2, 1, 0]),
        (["Mar", "Jan", "Feb"], [1, 2, 0]),
        (["Nov", "Dec", "Jan"], [0, 1, 2]),
        (["Week 52", "Week 1", "Week 2"], [0, 1, 2]),
        (["Spring", "Autumn", "Christmas"], [0, 1, 2]),
        (["Spring 2026", "Spring 2025", "Autumn 2025"], [1, 2, 0]),
        (["2025/26", "2023/24", "2024/25"], [1, 2, 0]),
    ],
)
def test_the_order_of_labels(cells, order, loaded):
    table = text([(cell, 0, k + 1) for k, cell in enumerate(cells)], ("When", "x", "Qty"))
    problem = loaded(table, history="When").problem
    assert problem.scenario_names == tuple(cells[k] for k in order)
    assert problem.scenarios.ravel().tolist() == [k + 1 for k in order]
    later = loaded(table, history="When", since=cells[order[1]].upper()).problem
    assert later.scenario_names == problem.scenario_names[1:]


@pytest.mark.parametrize(
    ("headers", "names", "weights", "period"),
    [
        ("Mar-26,Feb-26,Dec-25", ("2025-12", "2026-02", "2026-03"), [3, 2, 1], "month"),
        ("2026-01-05,2026-01-12,2026-01-19", ("2026-W02", "2026-W03", "2026-W04"), [1, 2, 3], "week"),
        ("2026-01-07,2026-01-05,2026-01-06", ("2026-01-05", "2026-01-06", "2026-01-07"), [2, 3, 1], None),
        ("Dec,Feb,Mar", ("Dec", "Feb", "Mar"), [1, 2, 3], "month"),
        ("Early,Mid,Late", ("Early", "Mid", "Late"), [1, 2, 3], None),
    ],
)
def test_a_column_for_each_period(headers, names, weights, period, loaded):
    table, span = f"x,{headers}\n0,1,2,3\n", re.sub(",.*,", ":", headers)
    problem = loaded(table, history=span).problem
    assert (problem.scenario_names, problem.scenarios.ravel().tolist()) == (names, weights)
    assert scenarios_of(problem).period == period
    faulty = f"x,{headers}\n" + "0,1,2,3\n".replace(str(weights[1]), "?")
    rest = loaded(faulty, history=span, skip_periods=[names[1]]).problem
    assert rest.scenarios.ravel().tolist() == weights[::2]


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"since": "2025-02", "until": "Mar 2025"}, lambda row: row[0][6] in "23"),
        ({"until": "2025-Q1"}, lambda row: row[0][6] in "123"),
        ({"since": dt.date(2025, 4, 20), "until": 2025}, lambda row: row[0][6] in "56"),
        ({"skip_periods": ["2025-Q2", "2025-01"]}, lambda row: row[0][6] in "23"),
        ({"where": {"product": "TEA"}, "since": "2025-05"}, lambda row: row[0][6] in "56" and row[4] == "Tea"),
        ({"where": {"x": [0.0, 9]}, "since": "2025-05"}, lambda row: row[0][6] in "56" and row[1] != "C"),
    ],
)
def test_choosing_is_like_deleting_the_other_rows(options, kept, loaded, doubted, workbook):
    expected = loaded(text(filter(kept, ROWS)), history="Date").problem
    chosen = loaded(text(ROWS), history="Date", **options).problem
    assert (chosen.names, chosen.scenario_names) == (expected.names, expected.scenario_names)
    assert np.array_equal(chosen.scenarios, expected.scenarios) and np.array_equal(chosen.weight, expected.weight)
    places = [["Shop", "x"], *sorted({row[1:3] for row in ROWS})]
    book = workbook(Shops=places, Orders=[[*row[:2], *row[3:]] for row in (HEADER, *ROWS)])
    joined = doubted(book, history="Date", **options)[0]
    assert np.array_equal(joined.scenarios[:, joined.weight > 0], expected.scenarios)


def test_a_period_that_is_left_out_raises_no_doubt(loaded):
    assert loaded(text(ROWS), history="Date", skip_periods="2025-04").problem.weight_low.tolist() == [1, 10, 0]
    days = [(dt.date(2025, 1, 20) + dt.timedelta(k), 0, 1) for k in range(70)] + [("1900-01-01", 0, 1)]
    problem = loaded(text(days, ("Date", "x", "Qty")), history="Date", since="2025-02").problem
    assert problem.scenarios.ravel().tolist() == [28, 30]


def test_weekly_rows_in_months(doubted):
    table = text([(dt.date(2024, 1, 7) + dt.timedelta(weeks=k), 0, 1) for k in range(52)], ("Date", "x", "Qty"))
    assert "--per week" in doubted(table, history="Date")[1]
    assert not doubted(table, history="Date", per="week")[1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"since": "2026"}, "no row is left after --since (since=); the history has 6 months, from 2025-01 to 2025-06"),
        ({"since": "2025-05", "until": "2025-02"}, "no row is left"),
        ({"until": "soon"}, "'soon', which is no period"),
        ({"skip_periods": ["2024-04"]}, "'2024-04', which is no period"),
        ({"history": None, "since": "2025"}, "applies to a history"),
        ({"where": {"Prodcut": "Tea"}}, "did you mean 'Product'"),
        ({"where": {"Product": "Tee"}}, "did you mean 'Tea'"),
        ({"where": {"Product": "Tea", "Shop": "B"}}, "there is no row in which"),
        ({"where": "Product=Tea"}, "where must map"),
        ({"scenarios": "Qty"}, "either a history"),
        ({"history": None, "scenarios": "Qty,Qyt"}, "no column 'Qyt' for a scenario"),
        ({"history": None, "scenarios": "Qty,qty"}, "a column twice"),
    ],
)
def test_choices_that_match_nothing(options, cause, refusal):
    assert cause in refusal(text(ROWS), **{"history": "Date", **options})


def test_named_futures(loaded, refusal, workbook):
    table = 'Shop,x,Low,"West, grows"\nA,0,1,5\nB,10,3,3\nTotal,,4,8\n'
    book = workbook(
        Shops=[["Shop", "x"], ["A", 0], ["B", 10]], Plan=[["Shop", "Low", "West, grows"], ["B", 3, 3], ["A", 1, 5]]
    )
    for source in (table, book):
        problem = loaded(source, scenarios='"West, grows", low').problem
        assert (problem.scenario_names, problem.scenarios.tolist()) == (("West, grows", "Low"), [[5, 3], [1, 3]])
        assert problem.weight.tolist() == [3, 3] and not scenarios_of(problem).history
    assert loaded("x,Demand,Boom\n0,2,6\n", scenarios=["Boom"]).problem.weight.tolist() == [2]
    for cell in ("", "-1"):
        assert "line 3, column 'Boom'" in refusal(f"x,Base,Boom\n0,2,6\n1,2,{cell}\n", scenarios="Base,Boom")


def test_options_and_model_files_say_the_same(tmp_path):
    (tmp_path / "t.csv").write_text(text(ROWS))
    (model := tmp_path / "m.toml").write_text(
        'format = 1\ntable = "t.csv"\nhistory = "Date"\nsince = 2025-02-01\nuntil = "2025-05"\n'
        'skip_periods = ["2025-04"]\nrate = 2\n[where]\nShop = ["B", "C"]\n'
    )
    options = Reading(
        history="Date", since="2025-02", until="2025-05", skip_period=["2025-04"], where=["Shop=B", "Shop=C"], rate=2
    )
    for problem in (rl.read(model), options.load(str(tmp_path / "t.csv")).problem):
        assert (problem.scenarios.tolist(), problem.rate) == ([[20], [30], [50]], 2)
    with pytest.raises(rl.InputError, match="COLUMN=VALUE"):
        Reading(where=["Shop!=B"]).load(str(model))
