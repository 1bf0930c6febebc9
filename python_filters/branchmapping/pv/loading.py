"""Loads the plugin from a script."""

from __future__ import annotations

import inspect
import sys
from typing import Any

from ..errors import InputError
from ..resources import PLUGIN_FILE, XML_FOLDER


def load_plugin(namespace: dict[str, Any] | None = None) -> None:
    """Add the filters to `paraview.simple`, and to the caller's globals or `namespace`.

    When connected to a pvserver, the plugin is loaded there too, from the same path.
    """
    try:
        from paraview import simple
    except ImportError as error:
        raise InputError(
            "load_plugin works only inside ParaView. Run the script with: branchmapping paraview pvpython SCRIPT"
        ) from error
    # Debian 12's ParaView imports this name, which its Python no longer has.
    vars(inspect).setdefault("getargspec", inspect.getfullargspec)
    connection = simple.servermanager.ActiveConnection
    manager = simple.servermanager.vtkSMProxyManager.GetProxyManager().GetPluginManager()
    for remote in [False, True] if connection.IsRemote() else [False]:
        known = manager.GetRemoteInformation(connection.Session) if remote else manager.GetLocalInformation()
        loaded = [known.GetPluginName(k) for k in range(known.GetNumberOfPlugins()) if known.GetPluginLoaded(k)]
        if "BranchMapping" not in loaded:  # a server refuses to load it twice
            simple.LoadPlugin(str(PLUGIN_FILE), remote=remote, ns=vars(simple))
    target = sys._getframe(1).f_globals if namespace is None else namespace
    target.update({panel.stem: getattr(simple, panel.stem) for panel in XML_FOLDER.glob("*.xml")})
