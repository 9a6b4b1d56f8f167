"""Reads problems from tables and model files. `robustloc.display.export.output` writes results."""

from robustloc.files.loading import Loaded, load, read

__all__ = ["Loaded", "load", "read"]
