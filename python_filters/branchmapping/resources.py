"""Where the plugin and its XML lie: beside the package in a clone, and inside it in a wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_SHARE = PACKAGE / "share" if (PACKAGE / "share").is_dir() else PACKAGE.parent.parent

XML_FOLDER = _SHARE / "xml"
PLUGIN_FILE = _SHARE / "plugin" / "BranchMapping.py"
STARTUP_FOLDER = _SHARE / "plugin" / "startup"
NUMBA_INSTALLER = _SHARE / "plugin" / "tools" / "install_numba.py"
BUNDLED_NUMBA = _SHARE / "compiler"
SAMPLE_SERIES = _SHARE / "sample_data" / "drifting_peaks.pvd"
