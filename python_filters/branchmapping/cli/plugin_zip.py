"""Packs the plugin, laid out like a clone, for a ParaView that has no pip."""

from __future__ import annotations

import argparse
import zipfile

from ..resources import PACKAGE, PLUGIN_FILE, XML_FOLDER
from .writing import check_targets, staging


def run(given: argparse.Namespace) -> None:
    check_targets([given.output], [])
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
    print("Unpack it, and load BranchMapping/plugin/BranchMapping.py in Tools > Manage Plugins.")
