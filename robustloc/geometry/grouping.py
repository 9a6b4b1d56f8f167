"""Groups points that lie close together, so that each group can be screened at once or merged into one point.

Both ways of grouping halve groups across their widest axis, as a k-d tree does. Points are the columns of an (n, m)
array, and a grouping is each point's group, numbered from 0.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array, Index


def group_by_size(points: Array, size: int) -> Index:
    """Groups of exactly `size` points each, except for the last, which may have fewer."""
    group, pending, count = np.empty(points.shape[1], dtype=np.intp), [np.arange(points.shape[1])], 0
    while pending:
        part = pending.pop()
        if len(part) <= size:
            group[part], count = count, count + 1
            continue
        own = points.take(part, axis=1)
        half = max(1, -(-len(part) // size) // 2) * size
        order = np.argpartition(own[np.ptp(own, axis=1).argmax()], half)
        pending += [part[order[half:]], part[order[:half]]]
    return group


def group_by_spread(points: Array, weight: Array, most: int) -> Index:
    """At most `most` groups. Each round halves those whose weight × spread, the error of merging them, is greatest."""
    group, count, columns = np.zeros(len(weight), dtype=np.intp), 1, np.arange(len(weight))
    while True:
        centres, total = merge_groups(points, weight, group)
        offsets = points - centres[:, group]
        spreads = np.sqrt(merge_groups(offsets * offsets, weight, group)[0])
        halved = np.zeros(count, dtype=bool)
        halved[np.argsort(-total * spreads.max(axis=0))[: min(count // 2 + 1, most - count)]] = True
        labels = 2 * group + (halved[group] & (offsets[spreads.argmax(axis=0)[group], columns] > 0))
        used = np.bincount(labels) > 0
        if used.sum() == count:
            return group
        group, count = (used.cumsum() - 1)[labels], int(used.sum())


def merge_groups(points: Array, weight: Array, group: Index) -> tuple[Array, Array]:
    """Each group's centre of weight, (n, groups), and its total weight. Weights must be positive."""
    total = np.bincount(group, weight).astype(float)
    share = weight / total[group]
    return np.array([np.bincount(group, share * row) for row in points]), total
