"""A chart as rectangles and lines of text, which both VTK and Matplotlib can show."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

WIDTH, HEIGHT = 1.6, 1.0
INK, FAINT, PAPER = (40, 40, 40), (228, 228, 228), (255, 255, 255)
#: What lies over what.
GROUND, GRID, BANDS, MARKS, LETTERS = range(5)
#: What a rectangle may tell, and its value where it does not.
BLANKS = {"FeatureId": -1, "NodeId": -1, "Panel": -1, "Frequency": np.nan, "Scalar": np.nan, "Spread": np.nan}
_LETTER_WIDTH = 0.92  # of a capital's height, on average and with some to spare
_MOST_TICKS = 6


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


class Text(NamedTuple):
    x: float
    y: float  #: of the middle of a capital
    text: str
    size: float  #: a capital's height
    anchor: float  #: 0 if x is its left end, 1 if its right


class Drawing:
    """On a sheet of WIDTH by HEIGHT. `title` says in words what it shows."""

    def __init__(self, title: str, legend: str) -> None:
        self.title, self.texts = title, list[Text]()
        self._parts: list[dict[str, np.ndarray]] = []
        self.add(0, 0, WIDTH, HEIGHT, PAPER, GROUND)
        self.write(0.03, 0.96, title, 0.026, 0, WIDTH - 0.06)
        self.write(0.03, 0.915, legend, 0.019, 0, WIDTH - 0.06)

    def add(self, x0: Any, y0: Any, x1: Any, y1: Any, color: ArrayLike, layer: int, **told: Any) -> None:
        """Rectangles between two corners. All arguments broadcast; `told` are among `BLANKS`."""
        corners = np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, (x0, y0, x1, y1)))).astype(float)
        count = len(corners)
        part = {name: np.broadcast_to(told.get(name, blank), count) for name, blank in BLANKS.items()}
        colors = np.broadcast_to(color, (count, 3)).astype(np.uint8)
        self._parts.append({"corners": corners, "layer": np.full(count, layer), "color": colors, **part})

    def write(self, x: float, y: float, text: str, size: float, anchor: float, room: float) -> None:
        """Text that would be wider than `room` is made smaller."""
        if text:
            self.texts.append(Text(x, y, text, min(size, room / (_LETTER_WIDTH * len(text))), anchor))

    def rectangles(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """(n, 4, 2) corners, the lowest layer first; and for each its "layer", its "color" and `BLANKS`."""
        columns = {name: np.concatenate([part[name] for part in self._parts]) for name in self._parts[0]}
        order = np.argsort(columns["layer"], kind="stable")
        columns = {name: column[order] for name, column in columns.items()}
        return columns.pop("corners")[:, [[0, 1], [2, 1], [2, 3], [0, 3]]], columns

    def axis(self, box: Box, low: float, high: float) -> None:
        """Lines across `box` at round values, with their numbers to its left."""
        most = _MOST_TICKS if box.height > 0.3 else _MOST_TICKS // 2
        unit = 10 ** np.floor(np.log10((high - low) / most))
        step = next(unit * factor for factor in (1, 2, 5, 10) if (high - low) / (unit * factor) <= most)
        digits = max(int(np.log10(max(abs(low), abs(high)) / step)) + 2, 4)
        for value in step * np.arange(np.ceil(low / step), np.floor(high / step) + 1):
            y = box.bottom + (value - low) / (high - low) * box.height
            self.add(box.left, y - 0.0008, box.right, y + 0.0008, FAINT, GRID)
            self.write(box.left - 0.01, y, f"{value + 0.0:.{digits}g}", 0.018, 1, box.left - 0.02)
