"""The weighted sums of an extended model's two costs, solved by a CVXPY solver.

    minimise  α · best case + β · worst case    subject to the constraints

α and β are the only parameters, so CVXPY compiles the program once for all sums. A `Program` is an `Oracle` of the
sandwich algorithm. Its outcomes' bounds are the solver's word, and never leave this folder as the package's own.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from robustloc.analyses.formulation.extension import Extension, is_free_variable
from robustloc.analyses.results import Status
from robustloc.arrays import Array
from robustloc.errors import InputError, SolverError
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.outcome import Outcome

_ATTEMPTS = ((100, 1.0), (100, 0.03), (10, 30.0), (1, 0.3), (1, 5.0))
"""How many times the accuracy wanted a solver is asked for, and a factor on the objective. They are tried in turn. A
solver that stalls, as on power cones, often gets through when the factor changes its path."""
_LOOSEST, _TIGHTEST = 1e-4, 1e-13
_FEASIBLE = 1e-6
"""A solver that stops early may leave any point. It counts if it breaks no constraint by more than this share."""
_NOISE = 1e-10
"""Two solves of one optimum differ by about this share of the costs."""


class Program:
    """Each sum is solved to the relative `accuracy`. `shortfall` is the status if some solve did not reach it.

    With a fixed `mix` only that sum can be solved, and a cost of weight 0 is left out if no variable goes with it.
    """

    convex = True

    def __init__(
        self, extension: Extension, solver: str, accuracy: float, context: Context, mix: Array | None = None
    ) -> None:
        import cvxpy as cp

        self.context, self.scales = context, np.ones(2)
        self.shortfall: Status | None = None
        self._extension, self._accuracy = extension, accuracy
        self._unit = extension.size  # the cost that the solver last saw as 1
        self._variables = extension.list_variables()
        self._values: dict[Outcome, list[Array]] = {}
        self._weights = cp.Parameter(nonneg=True), cp.Parameter(nonneg=True)
        # With a site in metres across a continent, a solver would stop far from the optimum and call it solved.
        self._site = extension.length * cp.Variable(extension.x.shape) if is_free_variable(extension.x) else None
        swap = {} if self._site is None else {id(extension.x): self._site}
        costs, constraints = (
            [part.tree_copy(swap) for part in own] for own in (extension.costs, extension.constraints)
        )
        terms = [weight * (cost / extension.size) for weight, cost in zip(self._weights, costs, strict=True)]
        self._program = cp.Problem(cp.Minimize(terms[0] + terms[1]), constraints)
        if mix is not None and not mix.all():
            smaller = cp.Problem(cp.Minimize(terms[int(mix.argmax())]), constraints)
            self._program = smaller if len(smaller.variables()) == len(self._program.variables()) else self._program
        if len(self._program.variables()) < len(self._variables):
            raise InputError("no cost or constraint depends on the site, so any site will do")
        self.integer = self._program.is_mixed_integer()
        self.polyhedral = self._program.is_lp()
        self.solver = self._choose_solver(solver)

    def minimise(
        self, mix: Array, tol: float, between: tuple[Array, Array] | None = None, *, polish: bool = False
    ) -> Outcome:
        """Afterwards the variables hold the solution. If time runs out, the best earlier solution stands in."""
        try:
            solved = self._solve(mix)
        except SolverError as error:
            if self._values and self.context.expired:
                self.shortfall = "time_limit"
                known = min(self._values, key=lambda outcome: mix @ outcome.costs)
                self._values[found := replace(known, mix=mix, bound=-math.inf)] = self._values[known]
                return found
            if self.context.expired:
                raise SolverError(f"the time limit was reached before {self.solver} found a feasible point") from error
            raise SolverError(f"{error}; try another solver, or bring the model's numbers nearer to 1") from error
        if not solved:
            self.shortfall = "time_limit" if self.context.expired else "inaccurate"
        x, costs = self._extension.evaluate()
        bound = float(mix @ costs) if solved or not self.context.expired else -math.inf
        found = Outcome(mix, x, costs, bound, _NOISE * max(*np.abs(costs), self._extension.size), self.solver)
        self._values[found] = [np.array(variable.value) for variable in self._variables]
        return found

    def measure_leeway(self, x: Array) -> float:
        return 0.0

    def get_values(self, outcome: Outcome) -> list[Array]:
        """The value of each of the extension's variables at an outcome, or at a copy of it with another mix."""
        return next(values for known, values in self._values.items() if known.x is outcome.x)

    def publish_duals(self, *, known: bool) -> None:
        """Gives the user's constraints the last solve's multipliers in units of cost, or else takes them away."""
        scaled = [[dual.value for dual in constraint.dual_variables] for constraint in self._program.constraints]
        for constraint, values in zip(self._extension.given, scaled, strict=True):
            for dual, value in zip(constraint.dual_variables, values, strict=True):
                dual.save_value(self._unit * value if known and value is not None else None)

    def _choose_solver(self, solver: str) -> str:
        """The named solver, or else Clarabel, or for integer variables the first solver that takes the program."""
        if solver == backends.AUTO:
            candidates = ["HIGHS" if self.integer else "CLARABEL", *backends.list_installed()]
            if chosen := next(filter(self._fits, candidates), None):
                return chosen
        elif self._fits(solver):
            return solver
        who = "no installed solver can" if solver == backends.AUTO else f"solver {solver} cannot"
        if others := ", ".join(filter(self._fits, backends.list_installed())):
            raise InputError(f"{who} take this model; use 'auto' or one of {others}")
        raise InputError(
            f"{who} take this model. With integer variables HiGHS needs it to be linear: use the norm 'l1', 'linf' or "
            "a BlockNorm with linear terms, or install a solver for integers with cones, such as SCIP (pyscipopt)"
        )

    def _fits(self, solver: str) -> bool:
        """Compiles the program if the solver takes it. CVXPY keeps the result."""
        import cvxpy as cp

        for weight in self._weights:
            weight.value = 1.0
        try:
            self._program.get_problem_data(solver)
        except cp.SolverError:
            return False
        except ValueError as error:
            raise InputError(f"CVXPY cannot compile this model: {error}") from error
        return True

    def _solve(self, mix: Array) -> bool:
        """Leaves a feasible point in the variables, and says whether the solver calls it optimal."""
        failure, rough = SolverError(f"{self.solver} found no feasible point"), None
        for margin, factor in _ATTEMPTS:
            self._weights[0].value, self._weights[1].value = factor * mix
            self._unit = self._extension.size / factor
            eps = max(min(self._accuracy, _LOOSEST) / margin, _TIGHTEST)
            try:
                status = backends.attempt(self._program, self.solver, eps, self.context)
            except SolverError as error:
                failure = error
                continue
            _refuse_without_optimum(status, float(mix[0]), self.solver)
            self._publish_site()
            if status == "optimal":
                return True
            if rough is None and status in backends.WITH_POINT and self._is_feasible():
                rough = self._program.solution, self._unit
        if rough is None:
            raise failure
        solution, self._unit = rough
        self._program.unpack(solution)
        self._publish_site()
        return False

    def _publish_site(self) -> None:
        """Gives the user's variable for the site the value of its scaled stand-in."""
        if self._site is not None:
            self._extension.x.save_value(self._site.value)

    def _is_feasible(self) -> bool:
        """Whether the variables' values meet their own attributes, such as being integer, and every constraint."""
        return all(
            np.isfinite(variable.value).all() and _is_small(variable.project(variable.value) - variable.value, variable)
            for variable in self._variables
        ) and all(_is_small(constraint.residual, *constraint.args) for constraint in self._extension.constraints)


def _is_small(error: Array, *sides: Any) -> bool:
    size = max(1.0, *(np.abs(side.value).max() for side in sides))
    return bool(np.abs(error).max() <= _FEASIBLE * size)


def _refuse_without_optimum(status: str, optimism: float, solver: str) -> None:
    infeasible, unbounded = "no site meets all constraints", f"at optimism {optimism:.3g} its cost falls without end"
    reasons = {
        "infeasible": f"infeasible: {infeasible}",
        "unbounded": f"unbounded: {unbounded}",
        "infeasible_or_unbounded": f"infeasible or unbounded: {infeasible}, or {unbounded}",
    }
    if reason := reasons.get(status.removesuffix("_inaccurate")):
        raise InputError(f"{solver} finds the model {reason}")
