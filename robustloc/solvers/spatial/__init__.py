"""Global search: one branch and bound, and the goal that minimises a cost with it."""
