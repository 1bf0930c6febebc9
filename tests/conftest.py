import pytest


@pytest.fixture
def vtk_messages():
    """What VTK reports during a test. Whatever the test does not take from it fails the test."""
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    class Messages:
        def __init__(self):
            self.window = vtkStringOutputWindow()
            vtkOutputWindow.SetInstance(self.window)

        def take(self):
            text = self.window.GetOutput()
            self.__init__()
            return text

    messages = Messages()
    yield messages
    assert not messages.take().strip()
