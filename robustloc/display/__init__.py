"""Summaries, output files, plots and the report. They show what they are given, and never solve."""
