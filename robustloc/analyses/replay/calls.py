"""The public call `replay`."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.design.result import Design
from robustloc.analyses.network.result import Network
from robustloc.analyses.question import record_question
from robustloc.analyses.regret.hindsight import solve_hindsight
from robustloc.analyses.replay.result import Replay
from robustloc.analyses.replay.solve import add_regrets, replay_design, replay_sites
from robustloc.errors import InputError
from robustloc.model.problem import Problem, as_sites, price_weights, require_scenarios, space_of
from robustloc.solvers.convex import backends


def replay(
    problem: Problem,
    x: ArrayLike | Network | Design,
    *,
    solver: str = "auto",
    tol: float = 1e-8,
    time_limit: float | None = None,
) -> Replay:
    """What sites would have cost and carried in each scenario s:  Σ W_si min_k ‖x_k − a_i‖,  at the stated places.

    Args:
        problem: It must have scenarios, such as the periods of a history.
        x: A site, (k, n) sites of which each customer uses the nearest, a `Network`, or a `Design`. A design keeps
            its shares, and its costs include the inbound and the fixed ones.
        solver: "auto", or the name of a CVXPY solver. For one site, it finds each scenario's best site.
        tol: The relative gap to which the costs of those are proven.
        time_limit: Seconds for the whole call; 60 if missing.

    Returns:
        A `Replay`. For one site it has the regrets too.

    >>> past = rl.replay(rl.Problem([0, 10], scenarios=[[3, 1], [1, 4]]), [0])
    >>> past.costs.tolist(), past.regrets.round(6).tolist()
    ([10.0, 40.0], [0.0, 30.0])
    """
    space, scenarios = space_of(problem), require_scenarios(problem, "replay")
    solver, tol, context = validate_controls(solver, tol, time_limit)
    backends.require_fit(solver, space.cone)
    if isinstance(x, Network) and (len(x.assignment), x.x.shape[1]) != problem.points.shape:
        raise InputError("the network was found for other customers; pass its x to serve these from the nearest site")
    if isinstance(x, Design) and (x.shares.shape[0], x.x.shape[1]) != problem.points.shape:
        raise InputError("the design was found for other customers; pass its x to serve these from the nearest site")
    if isinstance(x, Design):
        found = replay_design(problem, x)
    else:
        found = replay_sites(problem, x if isinstance(x, Network) else as_sites(problem, x))
    if len(found.x) == 1 and not isinstance(x, Design):
        context = context.with_default_limit()
        hindsight = solve_hindsight(space, price_weights(problem, scenarios.weights), solver, tol, context)
        found = add_regrets(found, hindsight, tol, context)
    warn_unless_proven(found.status, "the costs are exact, but the regrets may be too low")
    return record_question(replace(found, seconds=context.elapsed), problem, x=found.x, solver=solver, tol=tol)
