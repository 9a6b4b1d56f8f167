"""The Pareto frontier of the best case f^L against the worst case f^R. `solve` chooses among three methods.

- Convex problems: the sandwich algorithm (`sandwich`, `chords`), which needs only an oracle for weighted sums.
  `oracle` is the one for a `Problem`.
- Candidate sites: a sort of their two costs (`candidates`).
- Anything else: bi-objective branch and bound (`nonconvex`, `branching`), with an `archive` of the best sites found.
  `staircase` measures how far a lower bound reaches below them.
"""
