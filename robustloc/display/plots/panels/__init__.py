"""The charts that stand beside a map."""
