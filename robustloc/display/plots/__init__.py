"""Pictures of a problem and its results. Matplotlib is imported when the first one is drawn."""
