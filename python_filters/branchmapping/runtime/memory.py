"""The memory limit."""

from __future__ import annotations

import os

from ..errors import InputError

DEFAULT_GIGABYTES = 4.0


def byte_limit(gigabytes: float | None) -> float:
    """In bytes. None reads BRANCHMAPPING_MEMORY_LIMIT."""
    try:
        if gigabytes is None:
            gigabytes = float(os.environ.get("BRANCHMAPPING_MEMORY_LIMIT") or DEFAULT_GIGABYTES)
        if gigabytes > 0:
            return gigabytes * 1e9
    except (TypeError, ValueError):
        pass
    raise InputError("The memory limit (or BRANCHMAPPING_MEMORY_LIMIT) must be a positive number of GB.")
