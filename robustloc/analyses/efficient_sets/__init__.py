"""All efficient sites, as the union of the minimiser sets of the weighted sums.

On a line they follow from sorting (`intervals`). Otherwise `sweep` goes along the frontier, and finds each minimiser
set by cutting planes (`faces`). `outlines` follows round sides in flat space, and `geodesic_hulls` on the globe.
`tuning` holds the limits of these searches.
"""
