"""Definitions written as directly as possible, to check the kernels against."""

import numpy as np


def dominance(f, margins=0):
    """Entry i, j: does i dominate j?"""
    shifted = (f + margins)[:, None]
    return (shifted <= f).all(axis=2) & (shifted < f).any(axis=2)


def peel(dominates):
    fronts, left, number = np.zeros(len(dominates), int), np.ones(len(dominates), bool), 0
    while left.any():
        front = left & ~dominates[left].any(axis=0)
        fronts[front], left, number = number, left & ~front, number + 1
    return fronts


def fronts(f, violation=None):
    dominates = dominance(f)
    if violation is not None:
        feasible = violation == 0
        dominates = np.where(
            np.outer(feasible, feasible), dominates, violation[:, None] < violation
        )
    return peel(dominates)


def level_indices(f, levels, margins=None):
    """Each row's tuple of front numbers."""
    margins = np.zeros(f.shape[1]) if margins is None else margins
    indices = [()] * len(f)
    for level in levels:
        for prefix in set(indices):
            rows = [i for i, index in enumerate(indices) if index == prefix]
            numbers = peel(dominance(f[np.ix_(rows, level)], margins[level]))
            for row, number in zip(rows, numbers, strict=True):
                indices[row] = (*prefix, int(number))
    return indices


def dense(values):
    distinct = sorted(set(values))
    return [distinct.index(value) for value in values]


def crowding(f):
    distance = np.zeros(len(f))
    for column in f.T:
        order, extent = np.argsort(column, kind="stable"), np.ptp(column)
        if extent > 0:
            distance[order[[0, -1]]] = np.inf
            distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / extent
    return distance


def pbi(f, weight, ideal, theta=5):
    unit = weight / np.linalg.norm(weight)
    along = (f - ideal) @ unit
    return abs(along) + theta * np.linalg.norm(f - ideal - along * unit)


def dominance_within(f, amounts, shares):
    """Entry i, j: is i nowhere worse than j, and somewhere better by more than its margin?"""
    gaps = f - f[:, None]
    return (gaps >= 0).all(axis=2) & (gaps > (amounts + shares * abs(f))[:, None]).any(axis=2)


def kept_within(f, levels, amounts, shares):
    rows = np.arange(len(f))
    for level in levels:
        beaten = dominance_within(f[np.ix_(rows, level)], amounts[level], shares[level])
        rows = rows[~beaten.any(axis=0)]
    return rows
