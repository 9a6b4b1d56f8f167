"""What a caller or a model file may say about a table and its problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from robustloc.errors import InputError
from robustloc.files.messages import nearest, quoted
from robustloc.files.tables import roles
from robustloc.model.arrays import number
from robustloc.model.norms import BlockNorm

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class Settings:
    """None means not given. In `columns`, an empty header means that no column has the role."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    norm: str | BlockNorm | None = None
    radius: float | None = None
    weight_spread: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        vars(self).update(columns=_columns(self.columns))
        if self.decimal is not None:
            if str(self.decimal).lower() not in _MARKS:
                raise InputError(f"decimal must be '.' or ',', not {quoted(self.decimal)}")
            vars(self).update(decimal=_MARKS[self.decimal.lower()])
        if self.radius is not None:
            vars(self).update(radius=number("radius", self.radius))
        if self.weight_spread is not None:
            spread = number("weight_spread", self.weight_spread)
            if not 0 <= spread <= 1:
                raise InputError(
                    f"the weight spread (--weight-spread, weight_spread) must be from 0 to 1, not {spread:g}; "
                    "0.2 gives bounds of ±20%"
                )
            vars(self).update(weight_spread=spread)

    def over(self, base: Settings) -> Settings:
        """These settings, and those of `base` where none is given. Coordinates of another kind replace the base's."""
        kinds = {roles.family(role) for role, header in self.columns.items() if header} - {None}
        kept = {
            role: header
            for role, header in base.columns.items()
            if (not kinds or roles.family(role) in (None, *kinds)) and header not in self.columns.values()
        }
        given = {name: value for name, value in vars(self).items() if value is not None}
        return replace(base, **{**given, "columns": {**kept, **self.columns}})


def _columns(columns: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must map roles to headers, as in {{'weight': 'Sales'}}, not {quoted(columns)}")
    checked = {}
    for given, header in columns.items():
        role = str(given).strip().lower().replace("-", "_")
        if role not in roles.ROLES and not roles.family(role):
            raise InputError(f"{quoted(given)} is not a column's role; {nearest(role, (*roles.ROLES, 'x1', 'x2'))}")
        checked[role] = "" if header is None else str(header)
    return checked
