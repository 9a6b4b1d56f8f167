"""The scenario that costs most even at its own best site, where an adversary moves first and the planner responds.

`solve` tries Theorem 3.3 first. Where it does not apply, `adversary` finds lower bounds by alternating ascent, and
`branching` finds upper bounds by branch and bound on the customers' places.
"""
