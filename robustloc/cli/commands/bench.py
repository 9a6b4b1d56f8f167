"""The `bench` command."""

from __future__ import annotations

import json
from dataclasses import asdict, astuple, fields, replace
from typing import Annotated

from typer import Argument, Option

from robustloc.bench import chart, families, runner
from robustloc.bench.machine import machine
from robustloc.cli import flags, summaries, terminal
from robustloc.cli.flags import Saving
from robustloc.cli.job import check_destinations, save
from robustloc.cli.reading import Reading
from robustloc.display.export import output
from robustloc.display.presenters.summary import Table
from robustloc.errors import InputError
from robustloc.model.criteria import validate_optimism

ORDER = 90
_FAMILY = "Made-up instances, without FILE"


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
    sizes: Annotated[str, Option(metavar="M,…", help="Numbers of points.", rich_help_panel=_FAMILY)] = "100,1000,10000",
    dimensions: Annotated[str, Option(metavar="N,…", help="Dimensions.", rich_help_panel=_FAMILY)] = "2",
    norms: Annotated[
        str, Option(metavar="NAME,…", help="Of l1, l2, linf and block.", rich_help_panel=_FAMILY)
    ] = "l1,l2",
    seed: Annotated[int, Option(min=0, help="The same seed gives the same instances.", rich_help_panel=_FAMILY)] = 0,
) -> None:
    """Compare the installed solvers, on your file or on seeded families of instances."""
    if file:
        loaded = reading.load(file)
        cases, inputs = [families.Case(loaded.title, lambda: loaded.problem)], loaded.inputs
    elif replace(reading, norm=None) != Reading():
        raise InputError("the options that read or change a model need a FILE")
    else:
        m, n = flags.numbers("--sizes", sizes), flags.numbers("--dimensions", dimensions)
        cases, inputs = families.family(m, n, (reading.norm or norms).split(","), seed), ()
    check_destinations(writing, inputs, (".json", ".csv"))
    plan = runner.Plan(solver.split(",") if solver else None, validate_optimism(optimism), tol, time_limit)

    runs: list[runner.Run] = []
    with terminal.progress("Running", len(cases)) as advance, runner.Runner(plan) as worker:
        for done, case in enumerate(cases):
            advance(done, case.name)
            runs += worker.compare(case)

    settings = {"optimism": optimism, "tol": tol, "time_limit": time_limit, "seed": None if file else seed}
    about = machine()
    document = {"format": output.FORMAT, "kind": "bench", **settings, "machine": about, "runs": list(map(asdict, runs))}
    if writing.output and writing.output.suffix.lower() == ".csv":
        header = [field.name for field in fields(runner.Run)] + [*settings, *about]
        rows = ([*astuple(run), *settings.values(), *about.values()] for run in runs)
        save(writing.output, output.csv_bytes(header, rows))
    elif writing.output:
        save(writing.output, (json.dumps(document, indent=1) + "\n").encode())
    if writing.json:
        print(json.dumps(document))
    else:
        _show(runs)
    if writing.plot:
        save(writing.plot, chart.picture(runs, writing.plot.suffix.lower()))


def _show(runs: list[runner.Run]) -> None:
    def cell(value: float | None, form: str) -> str:
        return "" if value is None else format(value, form)

    rows = [
        [run.instance, run.solver, run.status]
        + [cell(seconds, ".3f") for seconds in (run.compile_seconds, run.solve_seconds)]
        + [cell(share, ".1g") for share in (run.gap, run.error)]
        for run in runs
    ]
    header = ["Instance", "Solver", "Status", "Compile s", "Solve s", "Gap", "Error"]
    terminal.show(summaries.table(Table(header, rows, left=3)))
    for run in runs:
        if run.message:
            terminal.tell("note", f"{run.solver} on {run.instance}: {run.message}")
