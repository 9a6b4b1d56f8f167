"""Spatial branch and bound, for objectives or regions that are not convex.

engine.py      the search, for any `Goal`
tangents.py    lower bounds on distances and costs within a cell
least_cost.py  the goal that minimises a cost
"""
