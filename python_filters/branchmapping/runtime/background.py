"""Has kernels compiled by another process, while NumPy does the job. A thread would take the GIL from it.

A request is a file in the cache. One process per installation holds the lock, serves the requests at the
lowest priority, and ends when none is left. It answers a request that fails with a file that says why.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Callable

from .code_cache import installation_folder, report_trouble, report_unwritable
from .interpreters import own_interpreter, start_code

#: Why a request failed: the kernel does not compile, or it does but its code is not in the cache.
BROKEN, UNCACHED = "broken", "uncached"

_LONGEST_LIFE_SECONDS = 900
_SERVE = "from branchmapping.job.warm_up import serve_requests; serve_requests({folder!a})"


def is_enabled() -> bool:
    return os.environ.get("BRANCHMAPPING_BACKGROUND") != "0"


class Compiler:
    """The other process, as seen from a job. A kernel's `key` is its module and name."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._is_available = True
        self._failures: dict[str, str] = {}  # empty for a request that has not failed
        atexit.register(self._report_failures)

    def request(self, key: str) -> None:
        with self._lock:
            self._take_answer(key)
            if self.failure(key):
                return
            self._failures[key] = ""
            try:
                _requests().mkdir(parents=True, exist_ok=True)
                if not _file(key, "wanted").exists():
                    _file(key, "wanted").touch()
            except OSError as error:
                self._is_available = False
                report_unwritable(error)
                return
            if self._process is None or self._process.returncode is not None:
                self._start()

    def holds_back(self, key: str) -> bool:
        """Whether cached code must not run yet: that of the kernels which run along with it may be missing."""
        self._take_answer(key)
        return self.failure(key) == BROKEN or (not self.failure(key) and os.path.exists(_file(key, "wanted")))

    def failure(self, key: str) -> str:
        """BROKEN, UNCACHED or empty. It holds for this process; the next one tries again."""
        return self._failures.get(key) or ("" if self._is_available else UNCACHED)

    def _take_answer(self, key: str) -> None:
        with self._lock:
            if self._is_available and self._process and self._process.returncode:
                self._give_up(f"it ended with status {self._process.returncode}")
            for kind in BROKEN, UNCACHED:
                with contextlib.suppress(OSError):
                    message = _file(key, kind).read_text("utf-8", "replace")
                    _file(key, kind).unlink()
                    self._failures[key] = kind
                    if message:
                        report_trouble(message)

    def _start(self) -> None:
        try:
            with _try_lock() as is_free:
                if not is_free:
                    return
            self._process = _spawn()
        except OSError as error:
            self._give_up(str(error))
        else:
            threading.Thread(target=self._process.wait, daemon=True).start()

    def _give_up(self, reason: str) -> None:
        self._is_available = False
        withdraw(*self._failures)
        report_trouble(
            f"Compiling in the background failed ({reason}), so only long jobs will use Numba. "
            "To compile ahead, run: branchmapping doctor --compile"
        )

    def _report_failures(self) -> None:
        for key in list(self._failures):
            self._take_answer(key)


def withdraw(*keys: str) -> None:
    for key in keys:
        with contextlib.suppress(OSError):
            _file(key, "wanted").unlink()


def serve(folder: str, compile_one: Callable[[str], tuple[str, str] | None]) -> None:
    """The other process's life. `compile_one` returns nothing, or the kind of failure and its message."""
    if folder != str(installation_folder()):
        os._exit(3)  # another Python or Numba than the job's: its code would be of no use
    signal.signal(signal.SIGINT, lambda *_: os._exit(0))
    deadline = threading.Timer(_LONGEST_LIFE_SECONDS, os._exit, [0])
    deadline.daemon = True
    deadline.start()
    while _oldest_request():  # one that came just before the lock was released has started no other process
        with _try_lock() as is_free:
            if not is_free:
                return
            for key in iter(_oldest_request, None):
                failure = compile_one(key)
                if failure:
                    _file(key, "answer").write_text(failure[1], "utf-8")
                    os.replace(_file(key, "answer"), _file(key, failure[0]))
                _file(key, "wanted").unlink(missing_ok=True)


def _spawn() -> subprocess.Popen[bytes]:
    process = start_code(
        own_interpreter(),
        _SERVE.format(folder=str(installation_folder())),
        {"BRANCHMAPPING_CACHE": str(installation_folder().parent)},
        stdin=subprocess.DEVNULL,
        cwd=_requests(),
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    return process


@contextlib.contextmanager
def _try_lock() -> Iterator[bool]:
    """Whether the lock was free. The system releases it however its holder ends."""
    with (_requests() / "lock").open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_free = True
        except (BlockingIOError, PermissionError):
            is_free = False
        yield is_free


def _oldest_request() -> str | None:
    dated = []
    for file in _requests().glob("*.wanted"):
        with contextlib.suppress(OSError):
            dated.append((file.stat().st_mtime, file.stem))
    return min(dated)[1] if dated else None


def _requests() -> Path:
    return installation_folder() / "requests"


def _file(key: str, kind: str) -> Path:
    return _requests() / f"{key}.{kind}"
