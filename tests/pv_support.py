"""Runs real ParaView programs. Any message from VTK or Python fails the test."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread

import branchmapping as bm
from branchmapping.cli.launch import find_program, plugin_environment
from support import IN_CI, ROOT

SCRIPTS = ROOT / "tests" / "pv_scripts"
# Two notices are expected: ParaView's on the state of an older ParaView, and ours on random fields tracked by topology.
_COMPLAINT = re.compile(
    r"ERR\||WARN\|(?! Compatibility version is set)|FATL\||Traceback"
    r"|^(Error|Warning|warning|critical)\b(?!.*links jump farther)",
    re.MULTILINE,
)


def require(path, what):
    """Outside CI, a machine without `what` skips the test."""
    if not path:
        (pytest.fail if IN_CI else pytest.skip)(f"{what} is not installed")
    return path


def command(program, ranks=1):
    launcher = [require(shutil.which("mpiexec"), "MPI"), "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, require(find_program(program), "ParaView")]


def environment(plugin=True, **extra):
    mpi = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe")
    base = {**(plugin_environment() if plugin else os.environ), **dict.fromkeys(mpi, "1")}
    return {**base, "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe", **extra}


def run(arguments, env=None, cwd=None, complaints_allowed=False):
    done = subprocess.run(
        list(map(str, arguments)),
        env=env or environment(),
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=300,
    )
    assert done.returncode == 0, done.stdout
    assert complaints_allowed or not _COMPLAINT.search(done.stdout), done.stdout
    return done.stdout


def pvpython(script, *arguments, **options):
    return run([*command("pvpython"), SCRIPTS / script, *arguments], **options)


def colours_in(png, least_pixels=30):
    """The clearly coloured pixel values that cover some area."""
    pixels = np.rint(imread(png)[..., :3] * 255).astype(int).reshape(-1, 3)
    codes, counts = np.unique(pixels[np.ptp(pixels, axis=1) > 40] @ [2**16, 2**8, 1], return_counts=True)
    return {(code >> 16, code >> 8 & 255, code & 255) for code in codes[counts >= least_pixels].tolist()}


def colours_of(path, **options):
    return set(map(tuple, bm.track(bm.read(path, persistence_threshold=1), **options).colors.tolist()))
