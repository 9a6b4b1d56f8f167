"""What combines several analyses: the recommendation, the price of a restriction, rankings and zones."""
