"""Output files: whole or not at all, never over an input, and never at the cost of an earlier one."""

from __future__ import annotations

import contextlib
import csv
import filecmp
import hashlib
import itertools
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import BranchMappingWarning, InputError


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse before the work what could not, or must not, be written after it."""
    sources, seen = list(inputs), set()
    for target in targets:
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input. Choose another output name.")
        if target.is_dir() or target.resolve() in seen:
            raise InputError(f"{target} is a folder, or is named for two outputs. Choose another output name.")
        seen.add(target.resolve())
        folder = next(parent for parent in target.resolve().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{target} cannot be written, since {folder} is no writable folder. Choose another.")


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder whose content moves into `folder` if all goes well, its subfolders first.

    An earlier file of the same name and other content stays, as name.old1.suffix. Where it cannot be
    replaced, the new one becomes name.new1.suffix, and the others are written all the same.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".branchmapping-", dir=folder) as scratch:
        yield Path(scratch)
        for new in sorted(Path(scratch).iterdir(), key=lambda path: (path.is_file(), path.name)):
            target = folder / new.name
            if new.is_file():
                print(f"wrote {_move_file(new, target)}")
            elif target.exists():
                for piece in sorted(filter(Path.is_file, new.rglob("*"))):
                    _move_file(piece, target / piece.relative_to(new))
            else:
                new.rename(target)


def _move_file(new: Path, target: Path) -> str:
    """Returns where the file went. Windows neither replaces a file that a program holds open, nor always reads it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    is_same, backup = False, None
    try:
        if target.exists():
            is_same = filecmp.cmp(new, target, shallow=False)
            if not is_same:
                backup = _free_name(target, "old")
                shutil.copy2(target, backup)
        os.replace(new, target)
    except OSError as error:
        if backup:
            backup.unlink(missing_ok=True)
        if is_same:
            return str(target)
        beside = new.rename(_free_name(target, "new"))
        message = (
            f"{target} could not be replaced ({error.strerror}), so the result is in {beside.name}. "
            "Close the program that holds it open, and rename that file."
        )
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
        return f"{beside} (in place of {target.name}, which is unchanged)"
    return f"{target} (the earlier one is now {backup})" if backup else str(target)


def _free_name(target: Path, label: str) -> Path:
    names = (target.with_suffix(f".{label}{number}{target.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def name_by_content(folder: Path) -> Path:
    """Rename a folder of pieces so that it cannot replace those that an earlier output refers to."""
    digest = hashlib.sha256()
    for piece in sorted(folder.iterdir()):
        digest.update(piece.read_bytes())
    return folder.rename(folder.with_name(f"{folder.name}_{digest.hexdigest()[:8]}"))


def write_csv(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    flat: dict[str, np.ndarray] = {}
    for name, column in columns.items():
        flat.update({name: column} if column.ndim == 1 else {f"{name}:{k}": part for k, part in enumerate(column.T)})
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, flat))
        for row in zip(*flat.values()):
            writer.writerow(_as_text(cell.item()) for cell in row)


def _as_text(cell: Any) -> Any:
    """A leading apostrophe keeps spreadsheets from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
