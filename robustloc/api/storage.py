"""The public calls `save`, `load` and `records`."""

from __future__ import annotations

import json
import os
from typing import Any

from robustloc.analyses.results import Result
from robustloc.api.restoring import restore_dataclass
from robustloc.api.results import present_result
from robustloc.display.export import output
from robustloc.display.presenters import list_kinds
from robustloc.errors import InputError
from robustloc.files import model_file, sources
from robustloc.files.destinations import PathLike, check_destination, write_atomically
from robustloc.files.messages import Journal, prefix_errors, quoted
from robustloc.model.problem import Problem, inputs_of


def save(path: PathLike, problem: Problem, result: Result | None = None) -> None:
    """Writes a `problem` as a .toml model file, or its `result` as .json, .csv or .geojson, as `-o` does.

    `read` gives the problem back exactly, and `load` the result in JSON. The file at `path` is replaced whole or not
    at all, and never if the problem was read from it.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rl.save(f"{folder}/shops.toml", rl.Problem([0, 10], radius=1, names=["Mill", "Quay"]))
    ...     rl.read(f"{folder}/shops.toml").names
    ('Mill', 'Quay')
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"save takes the path first, as in save('model.toml', problem), not {type(path).__name__}")
    path, inputs = os.path.expanduser(path), inputs_of(problem)
    if result is None:
        check_destination(path, inputs, [".toml"])
        write_atomically(path, model_file.format_model(problem))
    else:
        check_destination(path, inputs, output.result_suffixes(problem))
        output.write_result(path, present_result(problem, result))


def load(path: PathLike) -> Any:
    """The result in the JSON file at `path`, which `save` or a command of any release wrote.

    Keys of the file that are no fields of the result, such as `unit`, become further attributes. A benchmark's file
    gives the list of its runs. What needs the problem, such as a site between two points of a frontier, is an error.

    >>> import tempfile
    >>> problem = rl.Problem([0, 4, 10], radius=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rl.save(f"{folder}/site.json", problem, rl.minimax(problem))
    ...     found = rl.load(f"{folder}/site.json")
    >>> found.x.tolist(), found.asked["criterion"]
    ([4.0], 'minimax')
    """
    with prefix_errors(sources.name_of(path)):
        try:
            document = json.loads(sources.fetch(path, None, Journal(draft=True)).text)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"this is not JSON ({error}); for a problem, use read") from None
        if not isinstance(document, dict) or not document.keys() >= {"format", "kind"} or "features" in document:
            raise InputError("this is not a result in JSON, as save and -o write it under a name that ends in .json")
        version, kind, kinds = document.pop("format"), document.pop("kind"), list_kinds()
        if version == output.FORMAT and kind == "bench" and "runs" in document:
            return document["runs"]
        if version != output.FORMAT or str(kind) not in kinds:
            raise InputError(
                f"this release cannot load a result of format {quoted(version)} and kind {quoted(kind)}; "
                "if a later one wrote it, upgrade robustloc"
            )
        if kind == "regret":  # Before this field existed, only a site of least regret could be written.
            document.setdefault("criterion", "regret")
        return restore_dataclass(kinds[kind], document)


def records(problem: Problem, result: Result) -> list[dict[str, Any]]:
    """The rows of the CSV file of a `problem`'s `result`, as dicts for `pandas.DataFrame` or `polars.DataFrame`.

    All have the same keys, with None for an empty cell. Text is as it was given, without a spreadsheet's apostrophe.

    >>> problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])
    >>> [(row["x"], row["worst_case"]) for row in rl.records(problem, rl.frontier(problem))]
    [(0.0, 30.0), (10.0, 20.0)]
    """
    return output.as_records(present_result(problem, result))
