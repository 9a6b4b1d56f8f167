"""Which criterion holds up on real demand: a backtest of every history in a folder.

    python benchmarks/histories.py FOLDER [--history COLUMN] [--per week]

By default each file is a CSV table, gzipped or not, with the columns lon and lat and then one for each period in order
of time. With --history the files are order exports in any format that robustloc reads.

Each history is cut at a third, a half and two thirds. Every rule is fitted before the cut, and costed on the next
third.
"""

import argparse
from pathlib import Path

import numpy as np
from common import table

import robustloc as rl

CUTS = (1 / 3, 1 / 2, 2 / 3)


def read_history(path: Path, history: str | None, per: str | None) -> rl.Problem:
    if history:
        return rl.read(path, history=history, per=per)
    cells = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return rl.Problem.from_lonlat(cells[:, 0], cells[:, 1], scenarios=cells[:, 2:].T)


def run_trial(problem: rl.Problem, cut: int, holdout: int) -> tuple[dict[str, float], float]:
    """Each rule's later cost over the nominal site's, less 1, and the share of that cost which hindsight would save."""
    periods = problem.scenarios[: cut + holdout]
    both, before, after = (problem.replace(scenarios=rows) for rows in (periods, periods[:cut], periods[cut:]))
    test = rl.backtest(both, holdout)
    nominal = rl.replay(after, test.rows[0].x)
    excess = {row.criterion: row.excess for row in test.rows[1:]}
    before = before.replace(weight=None, weight_low=None, weight_high=None)
    for name, call in (("regret over the ranges", rl.minimax_regret), ("recommend", rl.recommend)):
        excess[name] = rl.replay(after, call(before).x).costs.sum() / nominal.costs.sum() - 1
    return excess, nominal.regrets.sum() / nominal.costs.sum()


def format_share(share: float) -> str:
    return f"{round(100 * share, 2) + 0.0:+.2f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--history", metavar="COLUMN", help="the column of dates, if the files are order exports")
    parser.add_argument("--per", help="the period of an order export: week, month, quarter or year")
    options = parser.parse_args()
    trials, rows = [], []
    for path in sorted(options.folder.glob("*" if options.history else "*.csv*")):
        problem = read_history(path, options.history, options.per)
        if (count := len(problem.scenario_names)) < 3:
            parser.error(f"{path} has fewer than 3 periods")
        excess, saved = zip(*(run_trial(problem, int(share * count), count // 3) for share in CUTS), strict=True)
        trials += excess
        means = {rule: np.mean([each[rule] for each in excess]) for rule in excess[0]}
        best = min(means, key=means.get)
        sizes = path.name.split(".")[0], f"{len(problem.points):,}", count
        rows.append([*sizes, f"{100 * np.mean(saved):.2f}%", f"{best}, {format_share(means[best])}"])
    if not trials:
        parser.error(f"{options.folder} holds no history")

    rules = {rule: np.array([trial[rule] for trial in trials]) for rule in trials[0]}
    table(
        f"Later cost over the nominal site's, in {len(trials)} trials",
        ["Rule", "Mean", "Best", "Worst", "Cheaper in", "Dearer in"],
        (
            [rule, *map(format_share, (own.mean(), own.min(), own.max())), (own < -1e-4).sum(), (own > 1e-4).sum()]
            for rule, own in rules.items()
        ),
    )
    table("Each history", ["History", "Places", "Periods", "Hindsight would save", "Best rule on average"], rows)


if __name__ == "__main__":
    main()
