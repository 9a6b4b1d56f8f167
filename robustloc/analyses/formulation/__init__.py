"""The problem as CVXPY expressions, and the solution of models that users build on them.

    calls.py        `formulate`, and the `Formulation` with its `solve` and `frontier`
    solve.py        Turns what the solver finds into a `Solution` or a `Frontier`, the results of the other analyses
    extension.py    Checks the user's costs and constraints, and joins them to the model
    program.py      Compiles the weighted sum of the two costs once, and solves it for any weights
    places.py       Distances to customers whose places have another shape than the norm's ball
    ellipsoids.py   Euclidean distances to an ellipsoid's nearest and farthest point

The package cannot bound terms that it does not know, so an extended model's status is at best "unverified".
"""
