import contextlib

from paraview import simple as pv

if not hasattr(pv, "TTKMergeTree"):
    with contextlib.suppress(RuntimeError):
        pv.LoadDistributedPlugin("TopologyToolKit", ns=vars(pv))
print("found" if hasattr(pv, "TTKMergeTree") else "missing")
