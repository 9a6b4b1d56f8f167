"""New facilities anywhere in the region, by location–allocation and branch and price.

search.py             the entry, and the tree that branches on counts and on closing
tuning.py             every setting of the search

The designs:
designs.py            first sites, and Cooper's alternation between assigning customers and moving facilities
relocation.py         moves facilities for their own customers, by pattern search

The bound:
relaxation.py         the Lagrangian relaxation, and each site's knapsack
pricing.py            the highest profit of any site, by spatial branch and bound; only this step proves
master.py             better multipliers for given columns, by L-BFGS on the smoothed bound
column_generation.py  pricing and the master problem by turns, for one node of the tree
"""
