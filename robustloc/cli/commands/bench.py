"""The `bench` command, which calls `benchmark` on a file or on `random_problem`s."""

from __future__ import annotations

import json
from dataclasses import fields, replace
from functools import partial
from itertools import product
from typing import Annotated, Any

from typer import Argument, Option

from robustloc.bench.calls import benchmark
from robustloc.bench.families import FAMILIES, random_problem, validate_recipe
from robustloc.bench.machine import describe_machine
from robustloc.bench.study import Run, Source
from robustloc.cli import flags, summaries, terminal
from robustloc.cli.flags import Saving
from robustloc.cli.job import check_destinations, save
from robustloc.cli.reading import Reading
from robustloc.display.export import output
from robustloc.display.presenters.summary import Table
from robustloc.errors import InputError

ORDER = 90
_FAMILY = "Made-up instances, without FILE"
_OPTIONS = """'{"SCS": {"alpha": 1.8}}'"""


def bench(
    reading: Reading,
    writing: Saving,
    file: Annotated[str | None, Argument(metavar="[FILE]", help=flags.FILE_HELP, show_default=False)] = None,
    solver: Annotated[
        str | None, Option(metavar="NAME,…", help="By default, auto and all that fit.", show_default=False)
    ] = None,
    optimism: Annotated[float, Option(metavar="T", help="The criterion, from 0 (minimax) to 1 (best case).")] = 0.0,
    tol: Annotated[float, Option(metavar="GAP", help="The gap that each solver must prove.")] = 1e-8,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 5.0,
    repeats: Annotated[int, Option(metavar="N", help="How often each solver solves each instance.")] = 1,
    solver_options: Annotated[
        str | None, Option(metavar="JSON", help=f"CVXPY's keywords, as in {_OPTIONS}.", show_default=False)
    ] = None,
    sizes: Annotated[str, Option(metavar="M,…", help="Numbers of points.", rich_help_panel=_FAMILY)] = "100,1000,10000",
    dimensions: Annotated[str, Option(metavar="N,…", help="Dimensions.", rich_help_panel=_FAMILY)] = "2",
    norms: Annotated[
        str, Option(metavar="NAME,…", help="Of l1, l2, linf and block.", rich_help_panel=_FAMILY)
    ] = "l1,l2",
    families: Annotated[
        str, Option(metavar="NAME,…", help=f"Of {', '.join(FAMILIES)}.", rich_help_panel=_FAMILY)
    ] = "towns",
    seed: Annotated[int, Option(min=0, help="The same seed gives the same instances.", rich_help_panel=_FAMILY)] = 0,
) -> None:
    """Compare the installed solvers, on your file or on seeded families of instances."""
    problems: dict[str, Source]
    if file:
        loaded = reading.load(file)
        problems, inputs = {loaded.title: loaded.problem}, loaded.inputs
    elif replace(reading, norm=None) != Reading():
        raise InputError("the options that read or change a model need a FILE")
    else:
        problems, inputs = _list_problems(families, reading.norm or norms, dimensions, sizes, seed), ()
    check_destinations(writing, inputs, (".json", ".csv"))
    solvers = _parse_names(solver) if solver else None
    settings: dict[str, Any] = {"optimism": optimism, "tol": tol, "time_limit": time_limit, "repeats": repeats}
    settings["solver_options"] = _parse_options(solver_options)
    with terminal.progress("Running", len(problems)) as advance:
        runs = benchmark(problems, solvers, progress=advance, **settings)

    settings["seed"] = None if file else seed
    about = describe_machine()
    document = {"format": output.FORMAT, "kind": "bench", **settings, "machine": about, "runs": runs}
    if writing.output and writing.output.suffix.lower() == ".csv":
        shared = settings | {"solver_options": solver_options} | about
        rows = ([*run.values(), *shared.values()] for run in runs)
        save(writing.output, output.csv_bytes([*(field.name for field in fields(Run)), *shared], rows))
    elif writing.output:
        save(writing.output, (json.dumps(document, indent=1) + "\n").encode())
    if writing.json:
        print(json.dumps(document))
    else:
        _show_runs(runs)
    if writing.plot:
        from robustloc.bench.chart import render_chart

        save(writing.plot, render_chart(runs, writing.plot.suffix.lower()))


def _list_problems(families: str, norms: str, dimensions: str, sizes: str, seed: int) -> dict[str, Source]:
    """Every combination. Each is checked now, and built only when its turn comes."""
    ms, ns = _parse_counts("--sizes", sizes), _parse_counts("--dimensions", dimensions)
    problems: dict[str, Source] = {}
    for family, norm, n, m in product(_parse_names(families), _parse_names(norms), ns, ms):
        validate_recipe(m, n, family, norm, seed)
        name = f"{family} {norm} {n}-D m={m}".removeprefix("towns ")
        problems[name] = partial(random_problem, m, n, family=family, norm=norm, seed=seed)
    return problems


def _parse_names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",")]


def _parse_counts(flag: str, text: str) -> list[int]:
    counts = flags.numbers(flag, text)
    if not all(count >= 1 and float(count).is_integer() for count in counts):
        raise InputError(f"{flag} must be whole numbers from 1 up, not {text}")
    return list(map(int, counts))


def _parse_options(text: str | None) -> Any:
    try:
        return json.loads(text or "{}")
    except ValueError as error:
        raise InputError(f"--solver-options must be JSON, such as {_OPTIONS}: {error}") from None


def _show_runs(runs: list[dict[str, Any]]) -> None:
    forms = {"compile_seconds": ".3f", "solve_seconds": ".3f", "iterations": ",", "gap": ".1g", "error": ".1g"}
    rows = [
        [run["instance"], run["solver"], run["status"]]
        + ["" if run[key] is None else format(run[key], form) for key, form in forms.items()]
        for run in runs
    ]
    header = ["Instance", "Solver", "Status", "Compile s", "Solve s", "Steps", "Gap", "Error"]
    terminal.show(summaries.table(Table(header, rows, left=3)))
    notes = [f"{run['solver']} on {run['instance']}: {run['message']}" for run in runs if run["message"]]
    notes += [f"{run['solver']} was given no {run['not_given']}" for run in runs if run["not_given"]]
    for note in dict.fromkeys(notes):
        terminal.tell("note", note)
