"""What the page says, read from its text. All data are made up."""

import html
import re

import numpy as np
import pytest
from pyproj import Geod
from typer.testing import CliRunner

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.api.results import present_result
from robustloc.cli import app
from robustloc.display import report
from robustloc.display.report import words
from robustloc.model.criteria import Hurwicz
from robustloc.solvers.context import Context
from robustloc.studies.decision import study_site
from robustloc.studies.networks import study_networks
from tests import lines, support

FILES = {
    "shops": "name,x,demand\nA,0,10\nB,2,30\nC,50,10\nD,52,20\nE,100,5\n",
    "have": "name,x\nOld depot,2\n",
    "plots": "name,x\nAlder,2\nBirch,52\n",
    "towns": "name,lat,lon,demand\nA,51,7,1\nB,52,8,1\nC,50,9,1\n",
}


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<(script|style).*?</\1>|<.*?>", " ", page, flags=re.S)).split())


def first_screen(page):
    return text_of(page[page.index("<main") : page.index('<div class="topics">')])


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command, and returns its result and the page."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)

    def run(line, status=0):
        result = CliRunner().invoke(app, ["report", *line.split()])
        assert result.exit_code == status, result.output
        return result, (tmp_path / "report.html").read_text(encoding="utf-8")

    return run


def test_the_decision_comes_first_and_breaks_ties():
    made = report_site(lines.SECTION_7, report.About("Seven", notes=["A note."]), criterion="minimax")
    text = text_of(made.html)
    order = ["Put the facility at 5", "from 4 to 48", "No. 3, at 8", "68%", "For analysts", "Proven.", "A note."]
    assert made.proven and [text.index(part) for part in order] == sorted(text.index(part) for part in order)
    assert not re.search(r"minimax|nominal|regret|gap|\de-\d|--", text[: text.index("For analysts")].lower())


def test_the_saving_is_in_money_with_its_period():
    problem = rl.Problem([0, 1000], [3000, 1000], rate=2, currency="EUR", demand_per="month")
    text = first_screen(report_site(problem, at=[1000]).html)
    assert "Saving against your site 4 million EUR per month 48 million EUR a year 67% of 6 million EUR" in text


def test_a_history_leads_with_its_real_periods():
    problem = rl.Problem([0, 10], scenarios=[[9, 0], [0, 3], [9, 1]] * 3)
    page = report_site(problem, at=[10]).html
    assert "average period 13.3" in first_screen(page) and "from 0 to 30" in first_screen(page)
    assert "cheaper than your site in 6 of 9 periods" in first_screen(page)
    assert 'id="replay"' in page and 'id="backtest"' in page and 'id="slider"' not in page


def test_advice_for_recent_demand_is_costed_on_recent_periods():
    text = first_screen(report_site(rl.Problem([0, 10], scenarios=[[9, 1]] * 5 + [[1, 3]] * 10), at=[0]).html)
    assert "Saving against your site 67%" in text and "average of the last 5 periods 10 " in text


@pytest.mark.parametrize(
    ("town", "lon", "lat", "azimuth", "heading"),
    [("Perth", 115.86, -31.95, 270, "west"), ("Reykjavík", -21.9, 64.14, 45, "north-east")],
)
def test_a_place_is_named_by_a_town(town, lon, lat, azimuth, heading):
    x = np.array(Geod(ellps="WGS84").fwd(lon, lat, azimuth, 40_000)[:2])
    assert words.locate_site(rl.Problem.from_lonlat([0], [0]), x) == f"40 km {heading} of {town}"
    assert words.locate_site(rl.Problem.from_lonlat([0], [0], unit="mi"), x) == f"25 mi {heading} of {town}"


def test_figures_are_rounded_as_a_person_would():
    assert list(map(words.say_figure, (13_899_561, 999_700, 0.012345))) == ["13.9 million", "1 million", "0.0123"]
    assert list(map(words.say_share, (0.9981, 0.123, 0.0004))) == ["over 99%", "12%", "under 0.1%"]
    assert "more than 2% cheaper" in words.describe_gap(0.0101, "") and "%" not in words.describe_gap(1.0, "")


def test_a_blend_has_its_own_row():
    text = text_of(report_site(support.made_up(11, 15), optimism=0.4).html)
    assert "40% weight to the best case" in text and re.search("Recommended at .* Cautious at .* Optimistic at", text)


@pytest.mark.parametrize("norm", ["l1", "l2"])
@pytest.mark.parametrize("optimism", [0, 0.4, 1, None])
def test_the_sliders_stops_are_priced_truly_and_in_order(norm, optimism):
    problem, criterion = support.made_up(11, 15, norm=norm), None if optimism is None else Hurwicz(optimism)
    study = study_site(problem, criterion, False, None, "auto", 1e-3, Context())
    costs = np.array([stop.cost_interval for stop in study.stops])
    np.testing.assert_allclose(costs, support.costs(problem, [stop.x for stop in study.stops]))
    assert (np.diff(costs, axis=0) * [-1, 1] > 0).all()
    if (t := optimism) is None:
        np.testing.assert_allclose(study.stops[study.start].x, rl.recommend(problem).x)
    else:
        assert len(costs) > 1 and costs[study.start] @ [t, 1 - t] == pytest.approx(
            support.optimum(problem, t), rel=1e-7
        )


def test_there_is_no_slider_if_one_site_is_best_in_both_cases():
    problem = rl.Problem([0, 10], [3, 2], weight_low=[1.5, 1], weight_high=[4.5, 3])
    page = report_site(problem).html
    assert rl.recommend(problem).x[0] > 1 and 'id="slider"' not in page


def test_every_warning_reaches_the_page(command):
    result, page = command("towns.csv --at lat=8,lon=51")
    assert "swapped" in result.output and "swapped" in first_screen(page) and "Saving" not in first_screen(page)
    _, page = command("shops.csv --count 3 --candidates plots.csv")
    assert "only 2 candidate" in first_screen(page) and "Open 2 facilities" in first_screen(page)
    assert "swapped" not in page and "recommended" not in text_of(page).lower()


def test_today_has_a_row_and_is_shown_if_nothing_pays(command):
    _, page = command("shops.csv --existing have.csv --count 1-3 --fixed-cost 5000")
    assert "Open no new facility" in first_screen(page) and "show today's network" in first_screen(page)
    assert "Today's network recommended 1,990 1,990" in text_of(page)
    _, page = command("shops.csv --existing have.csv --count 1-3 --fixed-cost 500")
    assert "Saving against today 61% 1,210" in first_screen(page)
    assert re.search("Old depot existing .* New 1 new at D", text_of(page))


def test_a_design_says_what_to_open_and_what_it_saves(command):
    _, page = command("shops.csv --existing have.csv --candidates plots.csv --fixed-cost 500 --currency EUR")
    assert re.search("Open Birch, at D Keep Old depot Saving against today 1,210 EUR", first_screen(page))


def test_facilities_keep_their_names_from_count_to_count():
    problem = rl.Problem([0, 10, 20, 100], [3, 2, 2.5, 4])
    chosen = rl.locate(problem, 4)
    study = study_networks(problem, chosen, [chosen], present_result(problem, chosen).findings, Context())
    assert [layout.network.x.argmax() for layout in study.layouts[1:]] == [1, 1, 0]  # rows go by load
    for network, findings in study.layouts[1:]:
        assert findings.service.names[network.x.argmax()] == "New 1"
        assert len(set(findings.service.names)) == len(network.x)


def test_advice_that_time_cut_short_says_so_everywhere(command):
    result, page = command("shops.csv --weight-spread 0.5 --time-limit 1e-9", status=3)
    assert first_screen(page).startswith("Not fully proven")
    assert all("less busy machine" in text for text in (first_screen(page), result.output))


def test_right_to_left_names_are_isolated():
    page = report_site(rl.Problem([0, 10], [2, 1], weight_high=3, names=["فرع القاهرة 3", "\u202e<b>"])).html
    assert "<bdi>فرع القاهرة 3</bdi>" in page and "\u202e" not in text_of(page) and "&lt;b&gt;" in page


def test_a_large_page_is_small_and_self_contained():
    names = [f"{a:x} & {b:x}" for a, b in np.random.default_rng(0).integers(2**62, size=(100_000, 2))]
    page = report_site(support.changed(support.made_up(0, 100_000), names=names), criterion="minimax").html
    assert len(page.encode()) < 5e6 and re.search(r"[\d,]+ largest customers", page)
    tags = re.sub(r"(<script[^>]*>).*?</script>|<a .*?>", "", page, flags=re.S)
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="(.{6})', tags))


def test_five_dimensions_have_no_map():
    page = report_site(support.made_up(11, n=5)).html
    assert "This is the cautious site" in first_screen(page) and "only with --criterion regret" in page
    assert 'id="frontier"' in page and 'id="map"' not in page


@pytest.mark.parametrize("call", ["solve", "compare", "frontier"])
def test_the_chosen_candidate_is_named_on_the_page_and_in_files(command, call, tmp_path):
    assert "Put the facility at Alder" in first_screen(command("shops.csv --candidates plots.csv")[1])
    for name in ("out.csv", "out.json"):
        assert CliRunner().invoke(app, [call, "shops.csv", "--candidates", "plots.csv", "-o", name]).exit_code == 0
        assert re.search("candidate.*Alder", (tmp_path / name).read_text(), flags=re.S)
