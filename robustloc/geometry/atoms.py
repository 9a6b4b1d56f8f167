"""Convex functions that CVXPY lacks, as expressions that users can combine like any other.

A function is given twice: by its value in NumPy, and by its epigraph, which may use further variables. The expression
then has its true value at every point, and its variables and constraints appear only when CVXPY compiles it.

This is the one file that relies on CVXPY's insides: it adds its own classes to CVXPY's tables of atoms. It imports
CVXPY at once, so import it within a function.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from cvxpy import Constraint, Expression, atoms
from cvxpy.atoms.atom import Atom
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone
from scipy.sparse import diags_array

from robustloc.arrays import Array


@dataclass(frozen=True, eq=False)
class Definition:
    """A convex function f ≥ 0, which is applied to each column of an (n, k) array z."""

    name: str
    evaluate: Callable[[Array], Array]
    epigraph: Callable[[Sequence[Expression]], tuple[Expression, list[Constraint]]]
    """From the rows of z, a (k,) expression that its constraints keep at or above f, and that can come down to f."""
    cone: str
    """The hardest kind of constraint in the epigraph: "linear", "second-order" or "power"."""
    subgradient: Callable[[Array, Array], Array] | None = None
    """From z and f(z), an (n, k) array."""
    increasing: bool = False
    """Whether f never falls as an entry of z grows. The rows may then be convex, and not only affine."""
    scalar: bool = False
    """Whether f is one number for the whole of z, and not one for each column."""


class _Defined(Atom):
    """Its arguments are the rows of z, and then the definition."""

    def __init__(self, *arguments: Any) -> None:
        *rows, self.definition = arguments
        super().__init__(*rows)

    def get_data(self) -> list[int]:
        """CVXPY compiles an atom that occurs twice only once if its data are plain values, such as this number."""
        return [id(self.definition)]

    def copy(self, args: Any = None, id_objects: Any = None) -> Any:
        if id_objects and id(self) in id_objects:
            return id_objects[id(self)]
        return type(self)(*(self.args if args is None else args), self.definition)

    def name(self) -> str:
        return f"{self.definition.name}({', '.join(row.name() for row in self.args)})"

    def shape_from_args(self) -> tuple[int, ...]:
        return () if self.definition.scalar else tuple(self.args[0].shape)

    def sign_from_args(self) -> tuple[bool, bool]:
        return True, False

    def is_atom_convex(self) -> bool:
        return True

    def is_atom_concave(self) -> bool:
        return False

    def is_incr(self, idx: int) -> bool:
        return bool(self.definition.increasing)

    def is_decr(self, idx: int) -> bool:
        return False

    def is_pwl(self) -> bool:
        return bool(self.definition.cone == "linear")

    def numeric(self, values: list[Array]) -> Any:
        return self.definition.evaluate(np.array(values, dtype=float))

    def _grad(self, values: list[Array]) -> list[Any]:
        if not self.definition.subgradient:
            return [None] * len(values)
        slopes = self.definition.subgradient(np.array(values, dtype=float), self.numeric(values))
        return [diags_array(row, format="csc") for row in slopes]


# CVXPY chooses a solver by the classes of a model's atoms, so each kind of constraint needs a class.
class _Linear(_Defined): ...


class _SecondOrder(_Defined): ...


class _Power(_Defined): ...


def _expand(atom: _Defined, rows: list[Expression], solver_context: Any = None) -> tuple[Expression, list[Constraint]]:
    """Returns the epigraph in conic form.

    CVXPY is not told the solver, so it derives no bounds, which it can get wrong.
    """
    expression, constraints = atom.definition.epigraph(rows)
    reduction = Dcp2Cone()
    affine, cones = reduction.canonicalize_tree(expression, False)
    for constraint in constraints:
        cone, further = reduction.canonicalize_tree(constraint, False)
        cones += [cone, *further]
    return affine, cones


_CLASSES = {"linear": _Linear, "second-order": _SecondOrder, "power": _Power}
CANON_METHODS.update(dict.fromkeys(_CLASSES.values(), _expand))
atoms.NONPOS_ATOMS.extend(_CLASSES.values())
atoms.SOC_ATOMS.append(_SecondOrder)
atoms.POWCONE_ATOMS.append(_Power)


def build_atom(rows: Sequence[Expression], definition: Definition) -> Expression:
    """Returns the values of the function, from one (k,) expression for each coordinate."""
    return _CLASSES[definition.cone](*rows, definition)
