"""Declares a filter to ParaView with its XML file."""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree

from paraview.modules.vtkRemotingServerManager import (
    vtkSMParaViewPipelineController,
    vtkSMProxyIterator,
    vtkSMProxyManager,
)
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property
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


def add_filter(kind: str, source: Any, port: str) -> Any:
    """A new filter on that port. The active source stays."""
    session, controller = source.GetSessionProxyManager(), vtkSMParaViewPipelineController()
    model = session.GetSelectionModel("ActiveSources")
    active, new = model.GetCurrentProxy(), session.NewProxy("filters", kind)
    new.UnRegister(None)
    controller.PreInitializeProxy(new)
    Property(new, "Input").Set(source, source.GetOutputPortIndex(port))
    controller.PostInitializeProxy(new)
    controller.RegisterPipelineProxy(new)
    model.SetCurrentProxy(active, model.CLEAR_AND_SELECT)
    return new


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


def identity(proxy: Any) -> tuple[str, int]:
    """Stands in for a reference, which would keep the proxy from being freed."""
    return proxy.__this__, proxy.GetGlobalID()


def inputs_of(proxy: Any) -> list[tuple[Any, int]]:
    """The sources and their ports."""
    given = Property(proxy, "Input", True)
    count = given.GetNumberOfElements() if proxy.GetProperty("Input") else 0
    return [(given.GetAsProxy(k), given.GetOutputPort(k)) for k in range(count) if given.GetAsProxy(k)]


def input_of(proxy: Any) -> tuple[Any, int]:
    return next(iter(inputs_of(proxy)), (None, 0))


def tracker_behind(source: Any) -> Any:
    """The source itself if it is a BranchMapping, or else the nearest one upstream, or None."""
    while source and source.GetXMLName() != "BranchMapping":
        source = input_of(source)[0]
    return source


def assign(proxy: Any, **values: Any) -> None:
    """Sets those of the properties that this version of ParaView has."""
    for name, value in values.items():
        if proxy.GetProperty(name):
            elements, helper = value if isinstance(value, (list, tuple)) else [value], Property(proxy, name)
            helper.SetNumberOfElements(len(elements))
            for index, element in enumerate(elements):
                helper.Set(index, element)
    proxy.UpdateVTKObjects()


def array_names(information: Any) -> list[str]:
    """Of the point, cell or row data that ParaView has information on."""
    return [information.GetArrayInformation(k).GetName() for k in range(information.GetNumberOfArrays())]
