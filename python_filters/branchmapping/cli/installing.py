"""The commands that equip a ParaView without pip: `plugin-zip` and `install-numba`."""

from __future__ import annotations

import argparse
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..resources import BUNDLED_NUMBA, PACKAGE, PLUGIN_FILE, XML_FOLDER
from ..runtime.fitted_numba import Target
from ..runtime.numba_install import PLATFORMS, fetch, install_for, named_target, target_of
from ..version import __version__
from .grammar import add_command
from .launch import require_program
from .writing import check_targets, staging


def declare(commands: Any) -> None:
    summary = "pack the plugin for a ParaView without pip"
    example = "plugin-zip -o plugin.zip --numba --platform windows-x86_64 --python 3.12 --numpy 1.26"
    bundle = add_command(commands, "plugin-zip", plugin_zip, summary, example)
    bundle.add_argument("-o", "--output", type=Path, default=Path(f"BranchMapping-{__version__}.zip"), metavar="FILE")
    bundle.add_argument(
        "--numba", action="store_true", help="bundle a Numba: for this machine's ParaView, or for the one named below"
    )
    bundle.add_argument("--platform", choices=PLATFORMS, help="of the ParaView that will load the plugin")
    bundle.add_argument("--python", metavar="X.Y", help="its Python, as Help > About shows it")
    bundle.add_argument("--numpy", metavar="X.Y", help="its NumPy, likewise")
    summary = "install the Numba that fits your ParaView, where the plugin finds it"
    add_command(commands, "install-numba", install_numba, summary, "install-numba")


def install_numba(given: argparse.Namespace) -> None:
    program = require_program("pvpython")
    print(f"fetching Numba for {program} ...", flush=True)
    print(install_for(program))
    print("It compiles in the background as jobs need it. To compile everything now: branchmapping doctor --compile")


def plugin_zip(given: argparse.Namespace) -> None:
    """The zip is laid out like a clone."""
    check_targets([given.output], [])
    target = _target(given)
    parts = {"plugin": PLUGIN_FILE.parent, "xml": XML_FOLDER, "python_filters/branchmapping": PACKAGE}
    with (
        staging(given.output.parent) as scratch,
        zipfile.ZipFile(scratch / given.output.name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.write(XML_FOLDER.parent / "LICENSE", "BranchMapping/LICENSE")
        for inside, folder in parts.items():
            for file in sorted(folder.rglob("*")):
                relative = file.relative_to(folder)
                if file.suffix in (".py", ".xml") and relative.parts[0] != "share":
                    archive.write(file, f"BranchMapping/{inside}/{relative.as_posix()}")
        if target:
            _add_numba(archive, target)
    print("Unpack it, and load BranchMapping/plugin/BranchMapping.py in Tools > Manage Plugins.")


def _target(given: argparse.Namespace) -> Target | None:
    named = [given.platform, given.python, given.numpy]
    if not any(named):
        return target_of(require_program("pvpython")) if given.numba else None
    if not all(named):
        raise InputError("A Numba fits one platform, Python and NumPy. Give --platform, --python and --numpy together.")
    return named_target(*named)


def _add_numba(archive: zipfile.ZipFile, target: Target) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        version = fetch(target, Path(scratch))
        for file in sorted(filter(Path.is_file, Path(scratch).rglob("*"))):
            inside = Path("BranchMapping", BUNDLED_NUMBA.name, target.folder_name, file.relative_to(scratch))
            archive.write(file, inside.as_posix())
    print(f"bundled Numba {version} for {target.platform}, Python {target.python} and NumPy {target.numpy}")
