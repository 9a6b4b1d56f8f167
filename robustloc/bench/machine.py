"""The hardware and versions that a timing depends on."""

from __future__ import annotations

import os
import platform
from importlib import metadata
from pathlib import Path


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def machine() -> dict[str, str | int | None]:
    packages = ("robustloc", "numpy", "scipy", "cvxpy", "clarabel", "scs", "highspy")
    return {
        "processor": _processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        **{package: metadata.version(package) for package in packages},
    }
