"""Two functions of the GUI's Qt that ParaView does not offer to Python. Their symbols are the same in Qt 5 and 6."""

from __future__ import annotations

import ctypes
import os
import time
from typing import Any

REGISTER_RESOURCE = "_Z21qRegisterResourceDataiPKhS0_S0_"
_PROCESS_EVENTS = "_ZN16QCoreApplication13processEventsE6QFlagsIN10QEventLoop17ProcessEventsFlagEE"
_WITHOUT_INPUT_OR_SOCKETS = 3


def qt_function(symbol: str) -> Any:
    """None outside the GUI, and on Windows."""
    return getattr(ctypes.PyDLL(None), symbol, None) if os.name == "posix" else None


def repaint() -> None:
    """Lets Output Messages open while a filter runs. A window takes a few turns to appear."""
    process_events = qt_function(_PROCESS_EVENTS)
    for _ in range(4 if process_events else 0):
        process_events(_WITHOUT_INPUT_OR_SOCKETS)
        time.sleep(0.05)
