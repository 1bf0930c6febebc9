import os
import shutil
import subprocess

import pytest

from pv_support import require

os.environ.setdefault("BRANCHMAPPING_BACKGROUND", "0")  # no compiler may outlive a test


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
    # Random fields are scrambled by topology, and say so.
    assert not [line for line in messages.take().splitlines() if line.strip() and "links jump farther" not in line]


@pytest.fixture(scope="session")
def xvfb():
    read_end, write_end = os.pipe()
    arguments = ["-displayfd", str(write_end), "-screen", "0", "1700x1050x24", "-noreset", "-nolisten", "tcp"]
    server = subprocess.Popen(
        [require(shutil.which("Xvfb"), "Xvfb"), *arguments], pass_fds=[write_end], stderr=subprocess.DEVNULL
    )
    os.close(write_end)
    with os.fdopen(read_end) as announcement:
        yield f":{announcement.readline().strip()}"
    server.terminate()
    server.wait()


@pytest.fixture
def screen(xvfb, monkeypatch):
    """A virtual screen for what the test starts."""
    monkeypatch.setenv("DISPLAY", xvfb)
