"""Another process that runs functions for this one. Threads stand still while a reader of VTK holds the GIL.

For the same reason no thread can feed a pipe. So errands and answers are files in a private folder, and the helper's
input only counts the errands. It ends when that input does.
"""

from __future__ import annotations

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, Callable

from .interpreters import quickest_interpreter, start_code

_SERVE = "from branchmapping.runtime.helpers import serve; serve({folder!a}, {version!a})"


class Helper:
    """Whatever goes wrong with the process or its folder raises OSError."""

    def __init__(self) -> None:
        self._folder, self._sent, self._answered = Path(tempfile.mkdtemp(prefix="branchmapping-")), 0, 0
        try:
            code = _SERVE.format(folder=str(self._folder), version=sys.version)
            self._process = start_code(quickest_interpreter(), code, stdin=subprocess.PIPE, bufsize=0)
        except OSError:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise

    def close(self) -> None:
        with self._process:
            self._process.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def is_ready(self) -> bool:
        return self._has("ready")

    @property
    def backlog(self) -> int:
        while self._answered < self._sent and self.has_answered(self._answered):
            self._answered += 1
        return self._sent - self._answered

    def send(self, function: Callable[..., Any], *arguments: Any) -> int:
        """Returns the errand's number."""
        _write(self._folder / f"{self._sent}.errand", (function, arguments))
        assert self._process.stdin
        self._process.stdin.write(b".")
        self._sent += 1
        return self._sent - 1

    def has_answered(self, errand: int) -> bool:
        return errand < self._answered or self._has(f"{errand}.answer")

    def result(self, errand: int) -> Any:
        """Warns and raises as the function did. Errands are asked for in their order, once they are answered."""
        result, error, caught = _take(self._folder / f"{errand}.answer")
        self._answered = max(self._answered, errand + 1)
        for warning in caught:
            warnings.warn_explicit(*warning)
        if error:
            raise error
        return result

    def _has(self, name: str) -> bool:
        status = self._process.poll()
        found = (self._folder / name).exists()
        if status is not None and not found:
            raise OSError(f"it ended with status {status}")
        return found


def serve(folder: str, version: str) -> None:
    """The helper's life."""
    if version != sys.version:
        os._exit(3)
    Path(folder, "ready").touch()
    errand = 0
    while os.read(0, 1):
        function, arguments = _take(Path(folder, f"{errand}.errand"))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                outcome: tuple[Any, Exception | None] = function(*arguments), None
            except Exception as error:
                outcome = None, error
        said = [(str(warning.message), warning.category, warning.filename, warning.lineno) for warning in caught]
        _write(Path(folder, f"{errand}.answer"), (*outcome, said))
        errand += 1
    shutil.rmtree(folder, ignore_errors=True)  # the job was killed


def _write(path: Path, content: Any) -> None:
    with open(f"{path}.part", "wb") as file:
        pickle.dump(content, file, pickle.HIGHEST_PROTOCOL)
    os.replace(f"{path}.part", path)


def _take(path: Path) -> Any:
    with path.open("rb") as file:
        content = pickle.load(file)
    path.unlink()
    return content
