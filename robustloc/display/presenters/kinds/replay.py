"""What given sites would have cost and carried in each scenario."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.replay.result import Replay
from robustloc.arrays import Array
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_loads, describe_replay
from robustloc.display.presenters.records import Record
from robustloc.display.presenters.summary import PROOF, Summary, Table, name_period, site
from robustloc.display.wording import amount


class ReplayPresenter(Presenter[Replay]):
    presents, kind = Replay, "replay"

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        facts = describe_replay(problem, result)
        if result.status != "optimal":
            facts.append(("Optimality", f"{PROOF[result.status]}: hindsight may have saved more"))
        columns = result.x, result.loads.mean(axis=0), describe_loads(result)
        rows = [[site(problem, x), amount(mean, 4), ends] for x, mean, ends in zip(*columns, strict=True)]
        return Summary("Replay", [facts, Table(["Site", "Mean demand", f"By {name_period(problem)}"], rows)])

    def records(self) -> Iterator[Record]:
        """One for each site in each scenario. The cost is that of all sites together."""
        result = self.result
        for row, name in enumerate(result.names):
            regret = None if result.regrets is None else result.regrets[row]
            shared = {"cost": result.costs[row], "regret": regret, "status": result.status}
            for k, x in enumerate(result.x):
                yield Record("site", x[None], {"scenario": name, "site": k + 1, "load": result.loads[row, k]} | shared)
            if result.hindsight is not None:
                yield Record("hindsight", result.hindsight[row][None], {"scenario": name})

    def overlay(self) -> Overlay:
        result, label = self.result, f"Best site for each {name_period(self.problem)}"
        marks = [] if result.hindsight is None else [mark("hindsight", result.hindsight, result.status, label)]
        return Overlay(marks=[*marks, mark("given", result.x)], landmarks=False, zones=None)

    def panels(self) -> list[Panel]:
        return [chart_replays(self.problem, {"Your site" + "s" * (len(self.result.x) > 1): self.result})]

    def sites(self) -> list[tuple[str, Array]]:
        return [(f"Site {k}", x) for k, x in enumerate(self.result.x, 1)]

    def fits(self) -> bool:
        return super().fits() and self.result.names == self.problem.scenario_names
