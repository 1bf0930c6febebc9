"""Finding, making and aiming the GUI's views."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper as Property
from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering as Controller
from paraview.modules.vtkRemotingViews import vtkSMViewLayoutProxy as Layout

from .proxies import assign, input_of, proxies_in
from .styles import flat_axis

_FROM_ABOVE, _FROM_THE_SIDE = (0.3, -0.8, 0.5), (0.3, -0.8, 0.25)  # where the camera stands, seen from a volume
_HEADROOM = 0.04  # for the captions
_TICK = 30  # milliseconds


def render_view(session: Any, source: Any = None) -> Any:
    """One that shows the source; or else the active one, or any, or None."""
    views = [view for view in proxies_in(session, "views") if view.IsA("vtkSMRenderViewProxy")]
    model = session.GetSelectionModel("ActiveView")
    active = model.GetCurrentProxy() if model else None
    return max(views, key=lambda view: (source in shown_in(view), view is active), default=None)


def shown_in(view: Any) -> list[Any]:
    """The sources, once for each visible port."""
    displays = Property(view, "Representations")
    return [
        input_of(display)[0]
        for display in map(displays.GetAsProxy, range(displays.GetNumberOfElements()))
        if display.GetProperty("Input") and Property(display, "Visibility").GetAsInt()
    ]


def view_beside(view: Any, kind: str) -> Any:
    """One of this kind in the same layout, or None."""
    layout = Layout.FindLayout(view)
    others = proxies_in(view.GetSessionProxyManager(), "views")
    return next((other for other in others if other.GetXMLName() == kind and layout.ContainsView(other)), None)


def split_off(view: Any, kind: str, direction: int, kept: float, **settings: Any) -> Any:
    """A new view to the right of this one or under it. This one keeps a share of its room."""
    layout, controller = Layout.FindLayout(view), Controller()
    place = layout.Split(layout.GetViewLocation(view), direction, kept) + 1
    new = view.GetSessionProxyManager().NewProxy("views", kind)
    new.UnRegister(None)
    controller.InitializeProxy(new)
    assign(new, **settings)
    controller.RegisterViewProxy(new)
    layout.AssignView(place, new)
    return new


def show(source: Any, view: Any, *ports: str) -> list[Any]:
    displays = [Controller().Show(source, source.GetOutputPortIndex(port), view) for port in ports]
    if view.IsA("vtkSMRenderViewProxy"):
        view.Update()  # or Qt might paint labels that have no data yet
    return displays


def hide(source: Any, view: Any) -> None:
    for port in range(source.GetNumberOfOutputPorts()):
        Controller().Hide(source, port, view)


def hide_features(tracker: Any, view: Any) -> None:
    """Its ports, and its backdrop."""
    for source in shown_in(view):
        if source is tracker or (source.GetXMLName() == "Backdrop" and input_of(source)[0] is tracker):
            hide(source, view)


def go_to(view: Any, time: float) -> None:
    assign(Controller().FindAnimationScene(view.GetSession()), AnimationTime=time)
    view.Update()


def is_tall(bounds: Any) -> bool:
    """Whether it will be less wide on the screen than a usual view."""
    size, axis = np.ptp(np.reshape(bounds, (3, 2)), axis=1), flat_axis(bounds)
    return bool(1.5 * size[1 if axis == 2 else 2] > size[1 if axis == 0 else 0])


def aim(view: Any, bounds: Any) -> None:
    """Face flat data, and look down at a volume unless the user has turned it already. Then fill the view."""
    camera, axis = view.GetActiveCamera(), flat_axis(bounds)
    assign(view, InteractionMode=int(axis is not None), CameraParallelProjection=int(axis is not None))
    if axis is not None:
        assign(view, OrientationAxesVisibility=0)
        place, up = np.eye(3)[axis] * (-1 if axis == 1 else 1), np.eye(3)[1 if axis == 2 else 2]
    elif max(map(abs, camera.GetDirectionOfProjection())) > 0.9999:
        place, up = np.array(_FROM_THE_SIDE if is_tall(bounds) else _FROM_ABOVE), np.eye(3)[2]
    else:
        place, up = -np.array(camera.GetDirectionOfProjection()), np.array(camera.GetViewUp())
    assign(view, CameraFocalPoint=[0.0] * 3, CameraPosition=place.tolist(), CameraViewUp=up.tolist())
    assign(view, CenterOfRotation=np.reshape(bounds, (3, 2)).mean(axis=1).tolist())
    box = np.reshape(bounds, (3, 2)).astype(float)
    box[up.argmax(), 1] += _HEADROOM * np.ptp(box[up.argmax()])
    view.ResetCamera(box.ravel().tolist(), True)
    view.StillRender()
    active = view.GetSessionProxyManager().GetSelectionModel("ActiveView")
    active.SetCurrentProxy(view, active.CLEAR_AND_SELECT)


def later(view: Any, work: Callable[[], None]) -> None:
    """Once the GUI has finished what it is doing. Its timers are reached through a render view."""
    interactor = view.GetInteractor()

    def on_timer(interactor: Any, _: str) -> None:
        if view.GetSession().GetPendingProgress():  # a progress bar lets timers through
            interactor.CreateOneShotTimer(_TICK)
        else:
            interactor.RemoveObserver(observer)
            work()

    observer = interactor.AddObserver("TimerEvent", on_timer)
    interactor.CreateOneShotTimer(_TICK)
