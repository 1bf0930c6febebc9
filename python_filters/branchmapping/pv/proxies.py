"""Declares a filter to ParaView with its XML file."""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree

from paraview.util.vtkAlgorithm import smproperty, smproxy

from ..resources import XML_FOLDER


def declare(algorithm: type) -> Any:
    """The class, described by xml/<its name>.xml."""
    proxy = ElementTree.parse(XML_FOLDER / f"{algorithm.__name__}.xml").find(".//SourceProxy")
    assert proxy is not None
    content = "".join(ElementTree.tostring(child, encoding="unicode") for child in proxy)
    # The decorators leave marks on the class, so a second load would double them on the original.
    subclass = type(algorithm.__name__, (algorithm,), {})
    return smproxy.filter(support_reload=False, **proxy.attrib)(smproperty.xml(content)(subclass))
