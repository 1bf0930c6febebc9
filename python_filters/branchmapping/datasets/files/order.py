"""The order of files, by the numbers in their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)")


def number_order(names: Sequence[str]) -> list[int]:
    """t2 before t10, t3.25 before t3.5, 5e-05 before 0.0001, t_-2 before t_-1, and case2.9 before case2.10.

    Whether a hyphen is a sign, and a point a decimal point, is judged from all the numbers in one place.

    >>> number_order(["run-10", "run-2"]), number_order(["t0", "t-1"]), number_order(["a2.10", "a2.9"])
    ([1, 0], [1, 0], [1, 0])
    """
    split = [_NUMBER.split(name.casefold()) for name in names]
    columns: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for row, parts in enumerate(split):
        for place in range(1, len(parts), 2):
            columns.setdefault(tuple(parts[:place:2]), []).append((row, place))
    keys: list[list[Any]] = [list(parts) for parts in split]
    for before, cells in columns.items():
        starts_a_word = not before[-1][-1:].isalnum() and (len(before) == 1 or bool(before[-1]))
        for (row, place), key in zip(cells, _numbers([split[row][place] for row, place in cells], starts_a_word)):
            keys[row][place] = key
    return sorted(range(len(names)), key=lambda row: (keys[row], names[row]))


def is_alphabetical(names: Sequence[str]) -> bool:
    """Whether they come as a shell lists them, which in most languages overlooks case and punctuation."""
    letters = [re.sub(r"[\W_]", "", name.casefold()) for name in names]
    return list(names) == sorted(names) or (letters == sorted(letters) and len(set(names)) == len(names))


def share_a_pattern(names: Sequence[str]) -> bool:
    """Whether they differ in their numbers alone."""
    return len({_NUMBER.sub("#", name) for name in names}) == 1


def _numbers(texts: list[str], starts_a_word: bool) -> list[tuple[float, int]]:
    if not starts_a_word and all(text.startswith("-") for text in texts):
        texts = [text[1:] for text in texts]
    parts = [text.partition(".") for text in texts]
    if _counts_after_the_point([fraction for *_, fraction in parts]):
        return [(float(whole), int(fraction)) for whole, _, fraction in parts]
    return [(float(text), 0) for text in texts]


def _counts_after_the_point(fractions: list[str]) -> bool:
    """Decimals of varying length never end in 0; and 8, 9, 11 are no more evenly spaced than 0.8, 0.9, 0.11."""
    if not all(fraction.isdigit() for fraction in fractions) or len(set(map(len, fractions))) < 2:
        return False
    longer = [fraction for fraction in fractions if len(fraction) > 1]
    if any(fraction.startswith("0") for fraction in longer):
        return False
    counts = sorted(set(map(int, fractions)))
    steps = {b - a for a, b in zip(counts, counts[1:])}
    return any(fraction.endswith("0") for fraction in longer) or (len(counts) > 3 and len(steps) == 1)
