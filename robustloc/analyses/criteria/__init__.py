"""One site by one criterion, and the scenarios behind its costs."""
