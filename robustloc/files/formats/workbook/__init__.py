"""Workbooks. Each kind has a file that lists its sheets, and `choice.py` picks the sheet with the points."""
