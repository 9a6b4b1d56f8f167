"""Whether one given site x is efficient, weakly efficient or dominated (Definition 5.1).

The test is the Pascoletti–Serafini scalarisation, as in Benson's algorithm:  max s  with  f(y) + (s, s) ≤ f(x).
`rivals` finds that y on a convex frontier, among candidates, or by branch and bound. `solve` chooses, and judges.
"""
