"""From each method's tables to the nodes that it matches. Both engines share these walks."""

from __future__ import annotations

import numpy as np

from ...assignment.dense import children_total
from ..traceback import first_best, pair_up
from .labelled_trees import LabelledTree

Pairs = list[tuple[int, int]]


def _pair_children(
    table: np.ndarray, a: LabelledTree, b: LabelledTree, rows: list[int], columns: list[int], engine: str | None
) -> Pairs:
    return pair_up(table[np.ix_(rows, columns)], rows, columns, a.gone, b.gone, engine) if rows and columns else []


def _children_total(table: np.ndarray, a: LabelledTree, b: LabelledTree, rows: list[int], columns: list[int]) -> float:
    return children_total(table, np.array(rows, np.int64), np.array(columns, np.int64), a.gone, b.gone)


def walk_fixed_branch(a: LabelledTree, b: LabelledTree, tables: np.ndarray, engine: str | None) -> Pairs:
    table, pairs = tables[0], []
    pending = [(len(a.own) - 1, len(b.own) - 1)]
    for n, m in pending:
        rows, columns = a.above(n), b.above(m)
        options = []
        if rows and columns:
            sides = _children_total(table, a, b, rows[1:], columns[1:])
            options.append((table[rows[0], columns[0]] + sides, (rows[0], columns[0])))
        options += [(table[child, m] + a.rest[child], (child, m)) for child in rows[:1]]
        options += [(table[n, child] + b.rest[child], (n, child)) for child in columns[:1]]
        if not options:
            pairs.append((n, m))
            continue
        choice = first_best([total for total, _ in options])
        pending.append(options[choice][1])
        if choice == 0:
            pending += _pair_children(table, a, b, rows[1:], columns[1:], engine)
    return pairs


def walk_wasserstein(a: LabelledTree, b: LabelledTree, tables: np.ndarray, engine: str | None) -> Pairs:
    pairs = [(len(a.own) - 1, len(b.own) - 1)]
    for n, m in pairs:
        pairs.extend(_pair_children(tables[0], a, b, a.above(n), b.above(m), engine))
    return pairs


def walk_diagram(a: LabelledTree, b: LabelledTree, tables: np.ndarray, engine: str | None) -> Pairs:
    return [(n, int(m)) for n, m in enumerate(tables[0, :-1, -1]) if m >= 0]


def walk_constrained(a: LabelledTree, b: LabelledTree, tables: np.ndarray, engine: str | None) -> Pairs:
    nodes, forests, trees = tables
    pairs, pending = [], [(True, len(a.own) - 1, len(b.own) - 1)]
    for whole, n, m in pending:
        rows, columns = a.above(n), b.above(m)
        if whole:
            table, together = trees, forests[n, m] + min(nodes[n, m], a.own[n] + b.own[m])
        else:
            table, together = forests, _children_total(trees, a, b, rows, columns)
        options = [together]
        options += [table[child, m] + a.rest[child] + a.own[n if whole else child] for child in rows]
        options += [table[n, child] + b.rest[child] + b.own[m if whole else child] for child in columns]
        choice = first_best(options) - 1
        if choice >= 0:
            pending.append((whole, rows[choice], m) if choice < len(rows) else (whole, n, columns[choice - len(rows)]))
        elif whole:
            pairs += [] if first_best([nodes[n, m], a.own[n] + b.own[m]]) else [(n, m)]
            pending.append((False, n, m))
        else:
            pending += [(True, *pair) for pair in _pair_children(trees, a, b, rows, columns, engine)]
    return pairs
