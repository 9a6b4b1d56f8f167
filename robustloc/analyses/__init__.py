"""The questions that users ask, each answered through weighted sums of the two costs."""
