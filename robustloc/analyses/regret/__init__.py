"""The most that one can lose against hindsight, and the site where that is least."""
