"""Reads and writes the two matrices that a model file may hold: [scenarios] and [matrix], the distances."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from robustloc.arrays import Array, validate_finite, validate_rows
from robustloc.errors import InputError
from robustloc.files.model_values import get_typed, read_names, read_numbers, require_known
from robustloc.files.settings import PERIODS
from robustloc.model.scenarios import Scenarios
from robustloc.model.travel import DistanceMatrix, validate_distances


def read_scenarios(table: Mapping[str, Any], m: int) -> Scenarios:
    """With `rows` and `columns`, the `weights` are only the filled cells of a sparse matrix."""
    require_known(table, ("names", "history", "period", "weights", "rows", "columns"), " in [scenarios]")
    if not (names := read_names(table, "names")) or "weights" not in table:
        raise InputError("[scenarios] needs names and weights")
    if (period := table.get("period")) not in (None, *PERIODS):
        raise InputError(f"the period of [scenarios] must be one of {', '.join(PERIODS)}")
    weights = read_numbers("the scenarios' weights", table["weights"])
    if "rows" in table or "columns" in table:
        cells = [read_numbers(key, table.get(key, [])) for key in ("rows", "columns")]
        weights = _build_sparse(weights, cells, (len(names), m))
    return Scenarios(weights, tuple(names), bool(get_typed(table, "history", bool, "true or false")), period)


def describe_scenarios(scenarios: Scenarios) -> dict[str, Any]:
    table = {"names": scenarios.names, "history": scenarios.history, "period": scenarios.period}
    if isinstance(scenarios.weights, np.ndarray):
        return table | {"weights": scenarios.weights}
    cells = scenarios.weights.tocoo()
    return table | {"rows": cells.row, "columns": cells.col, "weights": cells.data}


def _build_sparse(weights: Array, cells: list[Array], shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    for index, size in zip(cells, shape, strict=True):
        if index.shape != (weights.size,) or not np.isin(index, np.arange(size)).all():
            raise InputError("[scenarios] needs a row and a column for each weight, as whole numbers from 0 that exist")
    return csr_array((weights.ravel(), tuple(index.astype(np.int32) for index in cells)), shape)


def read_matrix(table: Mapping[str, Any], *, located: bool) -> DistanceMatrix:
    require_known(table, ("sites", "distances", "unit", "suppliers", "supply"), " in [matrix]")
    numbers = {key: read_numbers(f"the matrix's {key}", value) for key, value in table.items() if key != "unit"}
    if numbers.keys() not in ({"sites", "distances"}, {"sites", "distances", "suppliers", "supply"}):
        raise InputError("[matrix] needs sites and distances, and may have both suppliers and supply")
    sites, distances = (
        validate_rows("sites", validate_finite("sites", numbers["sites"])),
        validate_distances(numbers["distances"]),
    )
    suppliers = supply = None
    if "supply" in numbers:
        suppliers, supply = validate_rows("suppliers", numbers["suppliers"]), validate_distances(numbers["supply"]).T
        if supply.shape != (len(sites), len(suppliers)):
            raise InputError("the matrix's supply needs a row for each site, and a column for each supplier")
    if len(distances) != len(sites):
        raise InputError(f"the matrix's distances have {len(distances)} columns, but it has {len(sites)} sites")
    unit = get_typed(table, "unit", str, "text")
    return DistanceMatrix(sites, distances, located, unit, suppliers=suppliers, supply=supply)


def describe_matrix(matrix: DistanceMatrix) -> dict[str, Any]:
    supply = {"suppliers": matrix.suppliers, "supply": matrix.supply}
    return {"unit": matrix.unit, "sites": matrix.sites, "distances": matrix.table.T, **supply}
