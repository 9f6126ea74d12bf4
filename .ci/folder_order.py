"""Check that the folders of host/ and kernels/ include and call each other in one direction only.

A call can reach upward through a public header, so the symbols of the objects in build/ are compared too.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
# A folder may include itself and those in earlier layers, but none beside it.
LAYERS = (
    ("kernels/rules",),
    ("kernels",),
    ("kernels/cpu",),
    ("kernels/cuda",),
    ("host/model",),
    ("host/tableau",),
    ("host/verify",),
    ("host/simplex",),
    ("host/presolve", "host/start"),
    ("host/pipeline",),
    ("host/integer", "host/analysis"),
    ("host/dispatch",),
    ("host/batch",),
    ("host/io",),
    ("host/api",),
    ("host/cli",),
)
HEIGHTS = {folder: height for height, layer in enumerate(LAYERS) for folder in layer}


def folder_of(path: Path, root: Path) -> str:
    return "/".join(path.relative_to(root).parent.parts[:2])


def find_faults(root: Path) -> list[str]:
    faults = []
    for source in sorted(path for top in ("host", "kernels") for path in (root / top).rglob("*.*")):
        if source.suffix not in (".cpp", ".hpp", ".cu", ".cuh"):
            continue
        own = folder_of(source, root)
        if own not in HEIGHTS:
            faults.append(f"{source.relative_to(root)}: {own} is in no layer; add it to .ci/folder_order.py")
            continue
        for name in re.findall(r'^#include "(.+)"', source.read_text(), re.MULTILINE):
            places = (base / name for base in (source.parent, root / "host", root / "kernels"))
            used = next((folder_of(place.resolve(), root) for place in places if place.exists()), own)
            if used != own and HEIGHTS.get(used, 0) >= HEIGHTS[own]:
                faults.append(f"{source.relative_to(root)} includes {name}, but {used} is not below {own}")
    return faults


def find_upward_calls(root: Path) -> list[str]:
    """An object is named for its folder, or lies in one of that name."""
    defined, used = {}, []
    objects = root / "build/host/CMakeFiles/denselp_host.dir"
    for built in sorted(objects.rglob("*.o")):
        top = built.relative_to(objects).parts[0]
        folder = "host/" + (re.split(r"[_.]", built.name)[1] if top.endswith("_sources") else top)
        for kind, name in re.findall(
            r"^.{17}([TU]) (.+)", subprocess.check_output(["nm", "-C", built], text=True), re.MULTILINE
        ):
            if kind == "T":
                defined[name] = folder
            else:
                used.append((folder, name))
    return [
        f"{own} calls {name}, but {defined[name]} is not below it"
        for own, name in used
        if defined.get(name, own) != own and HEIGHTS.get(defined[name], 0) >= HEIGHTS.get(own, 0)
    ]


if __name__ == "__main__":
    tree = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT
    sys.exit("\n".join(find_faults(tree) + find_upward_calls(tree)) or None)
