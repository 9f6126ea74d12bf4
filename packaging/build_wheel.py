"""Build a wheel that needs none of the build's packages, into dist/. Further arguments go to pip wheel.

auditwheel copies in the shared libraries. The notices for those, and for the code that is compiled in, come from the
system's packages and from pip's, and go into the wheel's licenses folder.
"""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
COMPILED_IN = ("libhwy-dev", "libcli11-dev", "libfmt-dev", "nlohmann-json3-dev")


def run(*command: str | Path) -> str:
    tools = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # auditwheel needs patchelf from there.
    return subprocess.check_output(command, text=True, env=os.environ | {"PATH": tools})


def package_of(library: Path) -> str:
    """auditwheel puts a hash into the name of each library that it copies."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    return run("dpkg-query", "--search", f"*/{name}").split(":")[0]


def add_notices(tree: Path) -> None:
    (metadata,) = tree.glob("*.dist-info")
    notices = metadata / "licenses"
    notices.mkdir(exist_ok=True)
    bundled = sorted({package_of(library) for library in tree.glob("*.libs/*")})
    lines = ["This wheel holds the following software of others. Each has its notice in this folder.", ""]
    for package in (*bundled, *COMPILED_IN):
        text = (Path("/usr/share/doc") / package / "copyright").read_text()
        (notices / f"{package}.txt").write_text(text)
        for name in re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", text):
            shutil.copy(Path("/usr/share/common-licenses") / name, notices)
        source = run("dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}", package)
        form = "a shared library in denselp.libs, which you may replace" if package in bundled else "compiled in"
        lines.append(f"{package}: {form}. Its source is the distribution's package {source}.")
    nanobind = importlib.metadata.distribution("nanobind")
    texts = [file.read_text() for file in nanobind.files or () if "LICENSE" in file.name]
    (notices / "nanobind.txt").write_text("\n".join(texts))
    lines.append("nanobind: compiled in.")
    if nvcc := shutil.which("nvcc"):
        lines.append("The CUDA runtime and Thrust: compiled in, under the terms at https://docs.nvidia.com/cuda/eula/.")
        for terms in Path(nvcc).resolve().parents[1].glob("EULA.txt"):
            shutil.copy(terms, notices / "cuda.txt")
    (notices / "NOTICES.txt").write_text("\n".join(lines) + "\n")


def main(arguments: list[str]) -> None:
    output = ROOT / "dist"
    output.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        python = sys.executable, "-m"
        build = (
            "--no-deps",
            "--no-build-isolation",
            "--config-settings=cmake.define.DENSELP_CUDA_ARCHITECTURES=all",
            f"--config-settings=build-dir={ROOT / 'build-wheel' / '{wheel_tag}'}",
        )
        run(*python, "pip", "wheel", *build, "--wheel-dir", work / "plain", *arguments, ROOT)
        run(*python, "auditwheel", "repair", "--wheel-dir", work / "repaired", *work.glob("plain/*.whl"))
        run(*python, "wheel", "unpack", "--dest", work / "unpacked", *work.glob("repaired/*.whl"))
        (tree,) = work.glob("unpacked/*")
        add_notices(tree)
        (command,) = tree.glob("*.data/scripts/denselp")
        shutil.copyfile(ROOT / "packaging" / "launcher.py", command)
        print(run(*python, "wheel", "pack", "--dest-dir", output, tree), end="")


if __name__ == "__main__":
    main(sys.argv[1:])
