"""The trade-off between the best and the worst case, and where a given site stands in it."""
