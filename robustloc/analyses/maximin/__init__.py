"""The scenario that costs most even at its own best site."""
