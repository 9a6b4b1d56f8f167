"""Several facilities: the multi-source Weber problem, or among candidates the p-median problem, by branch and price.

calls, solve, result     `locate`, its loop over the counts, and `Network`
search                   one count: the incumbent, the root node and the branch and bound
multilevel, merging      the same search on ever finer groups of customers, for very many of them
local_search, weiszfeld  heuristics that improve the incumbent, and prove nothing
lagrangian               the lower bound for any multipliers, and the pricing problem that proves it
column_generation        rounds that raise this bound, with `smoothing` as their master problem
branching                constraints on the number of facilities in a box
subsets                  an exact method for up to twelve customers
costs, assignment        what each customer costs, and who serves whom
service, tuning          figures about a finished network, and the search's parameters
"""
