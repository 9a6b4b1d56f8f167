"""Where should a facility, or several, go when the customers' locations and demands are only known within ranges?

The model is that of M. Kon, "A single facility minisum location problem with uncertainty". Numbers of theorems
and equations throughout the package refer to that paper. The names in `__all__` are the public interface.
"""

from robustloc.analyses.assessment.calls import assess
from robustloc.analyses.assessment.result import Assessment
from robustloc.analyses.backtest.calls import backtest
from robustloc.analyses.backtest.result import Backtest
from robustloc.analyses.criteria.calls import best_case, minimax, nominal, scalarize
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.scenarios import best_scenario, worst_scenario
from robustloc.analyses.design.calls import design
from robustloc.analyses.design.result import Design
from robustloc.analyses.efficient_sets.calls import efficient_set
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.formulation.calls import Formulation, formulate
from robustloc.analyses.frontier.calls import frontier
from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.analyses.maximin.calls import maximin
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.network.calls import locate
from robustloc.analyses.network.result import Network
from robustloc.analyses.regret.calls import minimax_regret, regret
from robustloc.analyses.regret.result import Comparison, Regret
from robustloc.analyses.replay.calls import replay
from robustloc.analyses.replay.result import Replay
from robustloc.analyses.results import Recommendation, Scenario
from robustloc.api.advice import compare, recommend
from robustloc.api.plots import plot_frontier, plot_map
from robustloc.api.storage import load, records, save
from robustloc.bench.calls import benchmark, plot_profile
from robustloc.bench.families import random_problem
from robustloc.errors import AccuracyWarning, InputError, InputWarning, SolverError
from robustloc.files import read
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Area, Ball, Box, Outside, Polytope, Sites
from robustloc.model.criteria import CVaR, Ellipsoid, Ordered
from robustloc.model.problem import Problem

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "Area",
    "Assessment",
    "Backtest",
    "Ball",
    "BlockNorm",
    "Box",
    "CVaR",
    "Choice",
    "Comparison",
    "Design",
    "EfficientSet",
    "Ellipsoid",
    "Formulation",
    "Frontier",
    "InputError",
    "InputWarning",
    "Maximin",
    "Network",
    "Ordered",
    "Outside",
    "Polytope",
    "Problem",
    "Recommendation",
    "Regret",
    "Replay",
    "Scenario",
    "Sites",
    "Solution",
    "SolverError",
    "assess",
    "backtest",
    "benchmark",
    "best_case",
    "best_scenario",
    "compare",
    "design",
    "efficient_set",
    "formulate",
    "frontier",
    "load",
    "locate",
    "maximin",
    "minimax",
    "minimax_regret",
    "nominal",
    "plot_frontier",
    "plot_map",
    "plot_profile",
    "random_problem",
    "read",
    "recommend",
    "records",
    "regret",
    "replay",
    "save",
    "scalarize",
    "worst_scenario",
]
