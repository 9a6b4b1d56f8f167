"""One made-up order book in every form in which it may be saved, against sums taken in plain Python."""

import datetime as dt
import io
import json
import random
import re
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest

import robustloc as rl
from tests.files import books

pytestmark = pytest.mark.filterwarnings("error")

PLACES = {"Mill": (52.1, 5.2), "Quay": (52.4, 4.9), "Dock": (51.9, 4.5)}
HEADER = ["Order date", "Customer", "Lat", "Lon", "Quantity"]
_random = random.Random(1)
DAYS = [dt.date(2025, 10, 1) + dt.timedelta(k) for k in range(182)]
ORDERS = [(day, _random.choice(list(PLACES)[: 2 + (day.month != 12)]), _random.randint(2, 90) / 2) for day in DAYS]
MONTHS = sorted({day.replace(day=1) for day in DAYS})


def sums(period):
    found = Counter()
    for day, name, amount in ORDERS:
        found[name, period(day)] += amount
    return {name: [found[name, p] for p in dict.fromkeys(map(period, DAYS))] for name in PLACES}


def check(problem, period=lambda day: day.month):
    expected = sums(period)
    assert sorted(problem.names) == sorted(PLACES)
    for at, name in enumerate(problem.names):
        assert tuple(problem.points[at]) == PLACES[name][::-1]
        found = problem.weight_low[at], problem.weight[at], problem.weight_high[at]
        assert found == pytest.approx((min(expected[name]), np.mean(expected[name]), max(expected[name])))


def rows(written=lambda day: day):
    return [HEADER, *([written(day), name, *PLACES[name], amount] for day, name, amount in ORDERS)]


def text(table):
    return "".join(";".join("" if cell is None else str(cell) for cell in row) + "\n" for row in table)


def serial(day):
    return (day - dt.date(1899, 12, 30)).days


RUSSIAN = {10: "октября", 11: "ноября", 12: "декабря", 1: "января", 2: "февраля", 3: "марта"}
PATTERNS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y-%m-%d", "%Y%m%d"),
    *("%d%m%Y", "%y%m%d", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y", "%d%b%Y", "%Y年%m月%d日", "%Y-%b-%d"),
    *("%Y-%m-%d 23:59", "%Y-%m-%dT23:30:00-08:00", "%Y-%m-%dT00:10:00.123Z", "%Y-%m-%d 00:30:00 +0100", "%Y%m%d235959"),
    *("%m/%d/%Y 11:59:59 PM", "%a %b %d 10:00:00 CET %Y", "%a, %d %b %Y 01:00:00 GMT", "%Y%m%dT101500Z"),
    *("%a %b %d %Y 00:00:00 GMT+0100 (Central European Time)", "%d.%m.%Y 14.30.00", "%d/%m/%Y, 9:05"),
    *("%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%Y%m", "%YM%m", "%B", "%Y-%m-01", "Period %m", "%m", "P%m %Y"),
]
WRITERS = {
    **{pattern: lambda day, pattern=pattern: day.strftime(pattern) for pattern in PATTERNS},
    "unpadded": lambda day: f"{day.month}/{day.day}/{day.year % 100}",
    "ordinal": lambda day: f"{day.day}th of {day:%b %Y}",
    "russian": lambda day: f"{day.day} {RUSSIAN[day.month]} {day.year} г.",
    "serial": serial,
    "serial with a time": lambda day: f"{serial(day)},75",
    "seconds": lambda day: (serial(day) - 25_569) * 86_400 + 80_000,
    "milliseconds": lambda day: (serial(day) - 25_569) * 86_400_000,
    "mixed": lambda day: day.strftime("%Y-%m-%d" if day.day % 2 else "%d/%m/%Y"),
}


@pytest.mark.parametrize("form", WRITERS)
def test_dates_as_text(form, loaded):
    check(loaded(text(rows(WRITERS[form])), history="order date").problem)


@pytest.mark.parametrize("save", books.KINDS)
@pytest.mark.parametrize("written", [lambda day: day, lambda day: dt.datetime.combine(day, dt.time(23, 59)), serial])
def test_dates_in_workbooks(save, written, loaded):
    check(loaded(save(Orders=rows(written)), history="Order date").problem)


def test_dates_in_frames_parquet_and_json(loaded):
    frame = pl.DataFrame(rows()[1:], schema=HEADER, orient="row")
    local = pl.col(HEADER[0]).cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
    for form in (frame, frame.with_columns(local), frame.cast({HEADER[0]: pl.Datetime("ns")})):
        form.write_parquet(file := io.BytesIO())
        check(loaded(file.getvalue(), history=HEADER[0]).problem)
    table = pd.DataFrame(rows()[1:], columns=HEADER)
    stamps = pd.to_datetime(table[HEADER[0]])
    for column in (table[HEADER[0]], stamps, stamps.dt.tz_localize("Asia/Tokyo"), stamps.dt.to_period("M")):
        check(rl.read(table.assign(**{HEADER[0]: column}).set_index(HEADER[0]), history=HEADER[0]))
    check(loaded(json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows(str)[1:]]), history=HEADER[0]).problem)


@pytest.mark.parametrize(
    ("per", "period", "label"),
    [
        ("week", lambda day: day.isocalendar()[:2], lambda day: day.strftime("%G-W%V")),
        ("week", lambda day: day.isocalendar()[:2], lambda day: day.strftime("%G%V")),
        ("quarter", lambda day: (day.month - 1) // 3, lambda day: f"Q{(day.month + 2) // 3} {day.year}"),
        (
            "quarter",
            lambda day: (day.month - 1) // 3,
            lambda day: day.replace(month=(day.month - 1) // 3 * 3 + 1, day=1),
        ),
        ("year", lambda day: day.year, lambda day: day.year),
        ("year", lambda day: day.year, lambda day: f"{day.year}/{day.year % 100 + 1}"),
    ],
)
def test_other_periods(per, period, label, doubted):
    check(doubted(text(rows()), history="Order date", per=per)[0], period)
    check(doubted(text(rows(label)), history="Order date")[0], period)


def test_a_year_in_a_column_of_its_own(doubted):
    for month in ("Jan", "1"):
        table = f"Year,Month,x,Qty\n2025,{month},0,4\n2026,{month},0,9\n"
        assert doubted(table, history="Month")[0].weight_high.tolist() == [9]


def test_what_an_export_has_besides_its_orders(loaded):
    table = [["ID", "Product name", *HEADER], *([k, f"P{k % 4}", *row] for k, row in enumerate(rows()[1:]))]
    total = sum(amount for *_, amount in ORDERS)
    table = [["Orders"], [], *table[:50], table[0], *table[50:], [None, None, "Total", None, None, None, total]]
    result = loaded(re.sub(r"(\d)\.(\d)", r"\1,\2", text(table)), history="Order date")
    check(result.problem)
    assert "The history has 3 customers and 6 months, from 2025-10 to 2026-03" in result.notes


def test_subtotals_that_have_a_place(loaded):
    table = [HEADER]
    for name, values in sums(lambda day: day.month).items():
        table += [*(row for row in rows()[1:] if row[1] == name), ["Total", name, *PLACES[name], sum(values)]]
    check(loaded(text(table), history="Order date").problem)


def test_who_is_one_customer(loaded, doubted):
    def found(header, *lines):
        body = "".join(f"{line},{month},1\n" for month, line in zip("1212", lines, strict=False))
        problem, said = doubted(f"{header},lat,lon,Month,Qty\n{body}", history="Month")
        return problem.names, problem.weight_low.tolist(), bool(said)

    assert found("Customer", "Mill,50,5", " MILL,50.0004,5") == (("Mill",), [1], False)
    assert found("Customer", ",50,5", "Mill,50,5") == (("Mill",), [1], False)
    assert found("Customer", "Mill,50,5", "Quay,50,5") == (("Mill", "Quay"), [0, 0], False)
    assert found("Customer", "Mill,50,5", "Mill,51,5") == (("Mill", "Mill"), [0, 0], True)
    assert found("ID", "1,50,5", "2,50,5") == found("Name", "#1,50,5", "#2,50,5") == (None, [1], False)


def test_merged_cells_stand_for_all_their_rows(workbook, loaded):
    table = [["Shop", "x", "Month", "Qty"], ["Mill", 1, "Jan", 4], [None, None, "Feb", 6], ["Quay", 2, "Feb", 8]]
    problem = loaded(workbook(S=table, merged=["A2:A3", "B2:B3"]), history="Month").problem
    assert (problem.weight_low.tolist(), problem.weight_high.tolist()) == ([4, 0], [6, 8])


def test_returns_are_netted(loaded, doubted):
    start = "Month,x,Qty\nJan,0,10\nJan,0,(4)\nFeb,0,8\n"
    assert loaded(start, history="Month").problem.weight.tolist() == [7]
    problem, said = doubted(f"{start}Mar,0,-5\n", history="Month")
    assert (problem.weight_low[0], problem.weight[0]) == (0, pytest.approx(14 / 3)) and "Returns exceed" in said


def test_without_amounts_the_rows_are_counted(loaded):
    assert loaded("Month,x\nJan,0\nJan,0\nFeb,0\n", history="Month").problem.weight.tolist() == [1.5]


@pytest.mark.parametrize(
    ("kept", "doubt"),
    [
        (lambda day: day > dt.date(2025, 10, 12), "first month, 2025-10, is only partly covered"),
        (lambda day: day < dt.date(2026, 3, 24), "last month, 2026-03, is only partly covered"),
        (lambda day: day.month != 1, r"No customer has a row in 1 month \(2026-01\)"),
        (lambda day: day.month == 1, "only one period"),
        (lambda day: day.weekday() < 5 and day.month in (11, 12, 1), "^$"),
    ],
)
def test_periods_that_are_not_covered(kept, doubt, doubted):
    assert re.search(doubt, doubted(text([HEADER, *(row for row in rows()[1:] if kept(row[0]))]), history=HEADER[0])[1])


def test_day_and_month_are_never_guessed(refusal, doubted):
    table = "Date,x,Qty\n01/02/2026,0,1\n01/03/2026,0,2\n"
    assert "--dates day-first (in Python, dates='day-first'), or month-first" in refusal(table, history="Date")
    assert doubted(table, history="Date", dates="day-first")[0].weight.tolist() == [1.5]
    assert doubted(table, history="Date", dates="month-first")[0].weight.tolist() == [3]
    assert "swapped" in doubted("Date,x,Qty\n2026-05-01,0,1\n20/01/2026,0,2\n", history="Date")[1]


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        (
            ["13/01/2026", "14/01/2026", "01/15/2026"],
            {},
            "line 4, column 'Date' (history): '01/15/2026' is not a day-f",
        ),
        (["2026-01-05", "2026-02-30"], {}, "line 3"),
        (["2026-01-05", "soon"], {}, "'soon' is not a date"),
        (["2026-01-05", ""], {}, "--skip-incomplete"),
        (["2026-01-05", "2026-02-05", "1900-01-01"], {}, "126 years from all the other dates"),
        (["5-Jan", "20-Jan", "9-Feb"], {}, "has no year"),
        (["01/05", "01/20"], {}, "not a date that can be read"),
        (["2026-01-05", "2026-Q2"], {}, "is not a day"),
        (["2026-01", "2026-02"], {"per": "week"}, "cannot be split into weeks"),
        (["Spring", "Autumn"], {"per": "year"}, "--per"),
        (["2026-01"], {"per": "fortnight"}, "choices are 'week'"),
        (["2026-01"], {"history": "Dtae"}, "did you mean 'Date'"),
        (["2026-01"], {"history": None, "per": "week"}, "--history"),
    ],
)
def test_faulty_histories(cells, options, cause, refusal):
    assert cause in refusal("Date,x,Qty\n" + "".join(f"{c},0,1\n" for c in cells), **{"history": "Date", **options})


def test_faults_keep_their_lines(refusal, loaded):
    table = "Month,lat,lon,Qty\nJan,1,2,3\nFeb,1,2,4\nFeb,{},2,{}\n"
    assert "line 4, column 'Qty'" in refusal(table.format(1, "n/a"), history="Month")
    assert "line 4, column 'lat'" in refusal(table.format(95, 1), history="Month")
    assert loaded(table.format("", 9), history="Month", skip_incomplete=True).problem.weight.tolist() == [3.5]


def wide(header):
    table = [["Customer", "Lat", "Lon", *map(header, MONTHS), "Total"]]
    table += [
        [name, *PLACES[name], *(v or None for v in row), sum(row)] for name, row in sums(lambda d: d.month).items()
    ]
    return [*table, ["Total", None, None, *(sum(row[j] or 0 for row in table[1:]) for j in range(3, 10))]]


@pytest.mark.parametrize("pattern", ["%b", "%Y-%m", "Sales %b %Y", "%m", "%Y-%m-%d 00:00:00"])
def test_a_column_for_each_period(pattern, loaded):
    table = wide(lambda day: day.strftime(pattern))
    span = f"{table[0][3]}:{table[0][8]}"
    check(loaded(text(table), history=span).problem)
    check(loaded(text([[*row[:6], row[-1], *row[6:-1]] for row in table]), history=span).problem)


@pytest.mark.parametrize("save", books.KINDS)
def test_periods_headed_by_date_cells(save, loaded):
    data = save(S=wide(lambda day: day))
    for span in ("2025-10-01:2026-03-01", "Oct-25:Mar-26"):
        check(loaded(data, history=span).problem)
    check(loaded(data, history="Oct:Mar", per="quarter").problem, lambda day: (day.month - 1) // 3)


def test_quarters_among_months_are_totals(loaded):
    problem = loaded("x,Feb,Mar,Q1,Apr\n0,1,2,3,-\n0,1,1,2,1\n", history="Feb:Apr").problem
    assert (problem.weight_low[0], problem.weight[0], problem.weight_high[0]) == (1, 2, 3)


def test_a_history_that_is_not_named_is_pointed_to(doubted):
    assert "--history 'Order date'" in doubted(text(rows()))[1]
    assert "--history year" in doubted("x,year,population\n1,2020,5\n1,2021,6\n2,2020,7\n2,2021,8\n")[1]
    assert "--history Oct:Mar" in doubted(text(wide(lambda day: day.strftime("%b"))))[1]
    assert not doubted("x,year,population\n1,2020,5\n2,2021,6\n")[1]
    assert "overrides the ranges" in doubted(text(rows()), history="Order date", weight_spread=0.1)[1]


@pytest.mark.parametrize("spelling", ["St. Anne's", "ST ANNES", "Ｓｔ Annes", "St\tAnnès"])
def test_spellings_of_one_name(spelling, loaded):
    problem = loaded(f"Shop,x,Month,Qty\nSt Annes,0,Jan,4\n{spelling},0,Feb,6\n", history="Month").problem
    assert (problem.names, problem.weight_low.tolist()) == (("St Annes",), [4])


def test_similar_names_at_one_place(doubted):
    def said(one, other):
        return doubted(f"Shop,x,Month,Qty\n{one},0,Jan,4\n{other},0,Feb,6\n", history="Month")[1]

    assert "--column name=" in said("Mill", "Mill Ltd") and not said("Shop 1", "Shop 12")


def test_customers_that_never_recur(doubted):
    body = "".join(f"{k},{month},4\n" for k, month in enumerate(["Jan", "Feb"] * 3))
    assert "more than one period" in doubted(f"x,Month,Qty\n{body}", history="Month")[1]


def test_the_amount_of_an_order_export(loaded):
    text = "x,Month,Qty ordered,Weight per unit\n0,Jan,4,2\n0,Feb,6,2\n"
    assert loaded(text.replace(",Weight per unit", ",Price"), history="Month").problem.weight.tolist() == [5]


def test_each_customer_s_total_is_skipped(loaded):
    text = "Month,Shop,x,Qty\nJan,A,0,4\nJan,B,1,1\nFeb,A,0,6\n,A Total,,10\n,B Total,,1\n"
    assert loaded(text, history="Month").problem.weight_high.tolist() == [6, 1]


def test_columns_of_another_measure_and_of_the_future(loaded, doubted):
    problem = loaded("x,Jan Qty,Jan Value,Feb Qty\n0,4,400,6\n", history="Jan Qty:Feb Qty").problem
    assert (problem.weight_low.tolist(), problem.weight_high.tolist()) == ([4], [6])
    assert "any demand in the column 'Mar'" in doubted("x,Jan,Feb,Mar\n0,4,6,\n", history="Jan:Mar")[1]
