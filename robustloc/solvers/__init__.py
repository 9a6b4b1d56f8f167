"""Minimisers of one weighted sum of the two costs, each returning a site and a proven bound."""
