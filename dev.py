"""Sets up .venv on first use, then runs one task: python3 dev.py demo|test|check|benchmark|experiments."""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

TASKS = {
    "demo": [["branchmapping", "demo"]],
    "test": [["pytest", "--numprocesses=2", "--dist=loadfile"]],
    "check": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]],
    "benchmark": [["benchmarks"]],
    "experiments": [["experiments"]],
}


def set_up() -> None:
    installed, wanted = ENVIRONMENT / "pyproject.toml", ROOT / "pyproject.toml"
    if installed.exists() and installed.read_bytes() == wanted.read_bytes():
        return
    if importlib.util.find_spec("ensurepip") is None:  # Debian packages it apart from Python
        command = "apt-get update && apt-get install -y python3-venv"
        if not shutil.which("apt-get") or os.geteuid() != 0:
            sys.exit(f"This Python cannot make virtual environments. On Debian or Ubuntu, run as root: {command}")
        subprocess.run(command, shell=True, check=True)
    print(f"Installing into {ENVIRONMENT} ...", flush=True)
    venv.create(ENVIRONMENT, with_pip=True)
    run(["pip", "install", "--quiet", "--upgrade", "pip"])
    run(["pip", "install", "--quiet", "--editable", ".[dev]"])
    shutil.copy(wanted, installed)


def run(module_and_arguments: list[str]) -> None:
    status = subprocess.call([str(PYTHON), "-m", *module_and_arguments], cwd=ROOT)
    if status:
        sys.exit(status)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    set_up()
    for step in TASKS[sys.argv[1]]:
        run([*step, *sys.argv[2:]])
