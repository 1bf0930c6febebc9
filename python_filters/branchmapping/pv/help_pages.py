"""Makes the panel's help button open our text.

ParaView's help browser reads the Qt help files among the application's resources when it first opens. A compiled
plugin brings its own, but a Python plugin has no way to. So one is built from the XML, and handed to Qt directly.
"""

from __future__ import annotations

import contextlib
import functools
import html
import importlib.util
import re
import struct
import tempfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from ..resources import XML_FOLDER
from .qt import REGISTER_RESOURCE, qt_function

_NAME = "with_branchmapping"  # it sorts after ParaView's own help, which stays the home page
_RESOURCE = ("ParaView", "Documentation", f"{_NAME}.qch")
_TABLES = {
    "Namespace": "Id INTEGER PRIMARY KEY, Name",
    "Folder": "Id INTEGER PRIMARY KEY, Name, NamespaceID",
    "FileName": "FolderId, Name, FileId, Title",
    "FileData": "Id INTEGER PRIMARY KEY, Data",
    "Contents": "Id INTEGER PRIMARY KEY, NamespaceId, Data",
    "MetaData": "Name, Value",
    "Index": "Id INTEGER PRIMARY KEY, Name, Identifier, NamespaceId, FileId, Anchor",
    "Filter": "NameId, FilterAttributeId",
    "FilterName": "Id INTEGER PRIMARY KEY, Name",
    "FilterAttribute": "Id INTEGER PRIMARY KEY, Name",
    "FileAttributeSet": "Id, FilterAttributeId",
    **{f"{kind}Filter": f"FilterAttributeId, {kind}Id" for kind in ("File", "Contents", "Index")},
}


@functools.cache  # which also keeps the bytes alive: Qt does not copy them
def offer_help() -> tuple[bytes, ...]:
    """Does nothing outside the GUI, on Windows, or in a Python without SQLite."""
    register = qt_function(REGISTER_RESOURCE)
    if register is None or importlib.util.find_spec("_sqlite3") is None:
        return ()
    proxies = (
        proxy for file in sorted(XML_FOLDER.glob("*.xml")) for proxy in ElementTree.parse(file).iter("SourceProxy")
    )
    parts = _resource(_help_file({f"filters.{proxy.get('name')}.html": proxy for proxy in proxies}))
    register(1, *parts)
    return parts


def _page(proxy: ElementTree.Element) -> str:
    def text(element: ElementTree.Element) -> str:
        return html.escape(" ".join(element.findtext("Documentation", "").split()))

    rows = [
        f"<tr><td><b>{re.sub('(?<=[a-z])(?=[A-Z])', ' ', element.attrib['name'])}</b></td><td>{text(element)}</td></tr>"
        for element in proxy
        if text(element) and element.get("panel_visibility") != "never"
    ]
    table = f'<table border="1" cellspacing="0" cellpadding="4">{"".join(rows)}</table>'
    ports = ", ".join(port.attrib["name"] for port in proxy.iter("OutputPort"))
    body = f"<h2>{proxy.get('label')}</h2><p>{text(proxy)}</p><p>Ports: {ports}.</p>{table}"
    return f'<html><head><meta charset="utf-8"><title>{proxy.get("label")}</title></head><body>{body}</body></html>'


def _help_file(proxies: Mapping[str, ElementTree.Element]) -> bytes:
    """A .qch file is an SQLite database."""
    import sqlite3

    contents = b"".join(
        struct.pack(">i", 0) + b"".join(_counted(text.encode("utf-16-be")) for text in (name, proxy.attrib["label"]))
        for name, proxy in proxies.items()
    )
    pages = [_page(proxy).encode() for proxy in proxies.values()]
    rows: dict[str, list[tuple[object, ...]]] = {
        "Namespace": [(1, _NAME)],
        "Folder": [(1, _NAME, 1)],
        "FileName": [(1, name, number, name) for number, name in enumerate(proxies, 1)],
        "FileData": [
            (number, struct.pack(">I", len(page)) + zlib.compress(page)) for number, page in enumerate(pages, 1)
        ],
        "Contents": [(1, 1, contents)],
        "MetaData": [("qchVersion", "1.0")],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _RESOURCE[-1])
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            for table, columns in _TABLES.items():
                database.execute(f"CREATE TABLE {table}Table ({columns})")
                for row in rows.get(table, ()):
                    database.execute(f"INSERT INTO {table}Table VALUES ({', '.join('?' * len(row))})", row)
        return path.read_bytes()


def _resource(content: bytes) -> tuple[bytes, bytes, bytes]:
    """The tree, the names and the data of one file, in version 1 of the format of Qt's resource compiler."""
    tree, names = struct.pack(">IHII", 0, 2, 1, 1), b""
    for depth, name in enumerate(_RESOURCE, 1):
        is_file = depth == len(_RESOURCE)
        tree += (
            struct.pack(">IHHHI", len(names), 0, 0, 1, 0)
            if is_file
            else struct.pack(">IHII", len(names), 2, 1, depth + 1)
        )
        names += struct.pack(">HI", len(name), _qt_hash(name)) + name.encode("utf-16-be")
    return tree, names, _counted(content)


def _counted(content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + content


def _qt_hash(name: str) -> int:
    value = 0
    for letter in name:
        value = (value << 4) + ord(letter)
        value = (value ^ (value & 0xF0000000) >> 23) & 0x0FFFFFFF
    return value
