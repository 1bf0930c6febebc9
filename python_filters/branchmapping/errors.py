"""What the package raises and warns with."""

from __future__ import annotations

from collections.abc import Collection


class InputError(ValueError):
    """Input or options that cannot be used. The message names the member, the cause and the cure."""


class MemoryLimitError(InputError, MemoryError):
    """The work would need more memory than the limit allows."""


class Aborted(Exception):
    """The user stopped the computation."""


class BranchMappingWarning(UserWarning):
    """The result is right, but rests on something the user should know."""


def member_error(name: str, problem: str) -> InputError:
    return InputError(f"Member {name!r}: {problem}" if name else problem[0].upper() + problem[1:])


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    """Raise unless `value` is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option}={value!r} is unknown. Choose one of: {', '.join(choices)}.")
