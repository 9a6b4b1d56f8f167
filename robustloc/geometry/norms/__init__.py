"""The norms, one class in each file. A class knows all that the rest of the package needs of its norm."""

from __future__ import annotations

import math
import re

from robustloc.errors import InputError
from robustloc.geometry.norms.block import BlockNorm
from robustloc.geometry.norms.chebyshev import LINF
from robustloc.geometry.norms.euclidean import L2
from robustloc.geometry.norms.lp import Lp
from robustloc.geometry.norms.manhattan import L1
from robustloc.geometry.norms.norm import Norm

__all__ = ["L1", "L2", "LINF", "BlockNorm", "Lp", "Norm", "parse_name", "resolve"]

_NAME = re.compile(r"l(\d+\.?\d*|\.\d+|inf)", re.IGNORECASE | re.ASCII)
_OWN_CLASS: dict[float, Norm] = {1: L1, 2: L2, math.inf: LINF}


def parse_name(name: object) -> Norm:
    """Returns the ℓp norm that a name such as "l1", "l1.5" or "linf" stands for."""
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if not match:
        raise InputError(
            f"norm must be 'l1', 'l2', 'linf', another p from 1 up such as 'l1.5', or a BlockNorm, not {name!r}"
        )
    if (p := float(match[1])) < 1:
        raise InputError(f"norm {name!r} has p below 1, where a detour can be shorter; use 'l1' or more")
    return _OWN_CLASS.get(p) or Lp(p)


def resolve(norm: str | BlockNorm, n: int) -> Norm:
    """Returns the class behind a user's `norm` argument. On a line the named norms are all |z|, which is polyhedral."""
    if not isinstance(norm, BlockNorm):
        measure = parse_name(norm)
        return L1 if n == 1 else measure
    if norm.vertices.shape[1] != n:
        raise InputError(f"the block norm has dimension {norm.vertices.shape[1]}, but the points have {n}")
    return norm
