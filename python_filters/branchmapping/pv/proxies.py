"""Declares a filter to ParaView with its XML file."""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree

from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator, vtkSMProxyManager
from paraview.util.vtkAlgorithm import smproperty, smproxy

from ..resources import XML_FOLDER


def declare(algorithm: type) -> Any:
    """The class, described by xml/<its name>.xml."""
    proxy = ElementTree.parse(XML_FOLDER / f"{algorithm.__name__}.xml").find(".//SourceProxy")
    assert proxy is not None
    content = "".join(ElementTree.tostring(child, encoding="unicode") for child in proxy)
    # The decorators leave marks on the class, so a second load would double them on the original.
    subclass = type(algorithm.__name__, (algorithm,), {"name_of_source": staticmethod(_registered_name)})
    return smproxy.filter(support_reload=False, **proxy.attrib)(smproperty.xml(content)(subclass))


def proxies_in(session: Any, group: str) -> list[Any]:
    iterator, found = vtkSMProxyIterator(), []
    iterator.SetSessionProxyManager(session)
    iterator.SetModeToOneGroup()
    iterator.Begin(group)
    while not iterator.IsAtEnd():
        found.append(iterator.GetProxy())
        iterator.Next()
    return found


def _registered_name(algorithm: Any) -> str:
    """A source's name in the pipeline browser. A server does not know it."""
    session = vtkSMProxyManager.IsInitialized() and vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
    for source in proxies_in(session, "sources") if session else ():
        if source.GetClientSideObject() is algorithm:
            return str(session.GetProxyName("sources", source))
    return ""
