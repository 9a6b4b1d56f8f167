"""Where should one facility go when the customers' locations and demands are only known within ranges?

The model is that of M. Kon, "A single facility minisum location problem with uncertainty". Numbers of theorems
and equations throughout the package refer to that paper. The names in `__all__` are the public interface.
"""

from robustloc.analyses.results import Assessment, Choice, EfficientSet, Frontier, Maximin, Scenario, Solution
from robustloc.errors import AccuracyWarning, InputError, InputWarning, SolverError
from robustloc.model.norms import BlockNorm
from robustloc.model.problem import Problem
from robustloc.model.regions import Ball, Box, Polytope

__version__ = "0.1.0"
