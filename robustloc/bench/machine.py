"""The hardware and versions that a timing depends on."""

from __future__ import annotations

import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from robustloc.solvers.convex import backends

_CORE = ("robustloc", "numpy", "scipy", "cvxpy")


def describe_machine() -> dict[str, str | int | None]:
    """The hardware, and the versions of Python, the numerical libraries and every installed solver."""
    packages = (*_CORE, *(backends.get_backend(name).package for name in backends.list_installed()))
    return {
        "processor": _name_processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        **{package: _find_version(package) for package in packages},
    }


@cache
def summarise_machine() -> str:
    """One line with what all solvers share. Each run carries it, since a cluster's machines may differ."""
    about = describe_machine()
    return ", ".join(f"{key} {about[key]}" for key in ("processor", "cores", "system", "python", *_CORE))


@cache
def name_version(solver: str) -> str:
    """The package that provides a solver, with its version."""
    package = "robustloc" if solver == backends.AUTO else backends.get_backend(solver).package
    return f"{package} {_find_version(package)}"


def _find_version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def _name_processor() -> str:
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
