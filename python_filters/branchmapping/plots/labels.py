"""Member names on axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

_MOST_TICKS = 25
_LONGEST = 28


def plain(name: object) -> str:
    """Shortened, and not read as a formula."""
    text = " ".join(str(name).split())
    return (text if len(text) <= _LONGEST else f"...{text[3 - _LONGEST :]}").replace("$", r"\$")


def name_ticks(axis: Any, names: Sequence[object]) -> None:
    """Names such as time=1, time=2 become an axis "time" with the ticks 1, 2."""
    columns, signs, values = zip(*(str(name).partition("=") for name in names))
    if all(signs) and len(set(columns)) == 1 and not any("=" in value for value in values):
        axis.set_label_text(plain(columns[0]))
        names = values
    places = range(0, len(names), -(-len(names) // _MOST_TICKS))
    labels = [plain(names[place]) for place in places]
    upright = axis.axis_name == "x" and max(map(len, labels)) * len(labels) > 36
    axis.set_ticks(places)
    axis.set_ticklabels(labels, rotation=90 if upright else 0, fontsize="small")
