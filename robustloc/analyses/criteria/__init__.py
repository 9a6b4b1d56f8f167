"""One site by one criterion, the scenarios behind its costs, and its model in CVXPY."""
