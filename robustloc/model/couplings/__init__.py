"""Worst cases in which the customers do not each go wrong by themselves.

`coupling.py` says what the solvers need of one. Each other file is one uncertainty set: `budget.py`, `scenarios.py`,
`ellipsoid.py` and `ordered.py`. `largest.py` has the sum of the largest terms, which several of them share.
"""

from robustloc.model.couplings.budget import Budget
from robustloc.model.couplings.coupling import Coupling
from robustloc.model.couplings.ellipsoid import WeightEllipsoid
from robustloc.model.couplings.ordered import OrderedMedian
from robustloc.model.couplings.scenarios import WorstScenarios

__all__ = ["Budget", "Coupling", "OrderedMedian", "WeightEllipsoid", "WorstScenarios"]
