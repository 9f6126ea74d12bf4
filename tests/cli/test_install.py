"""What users install, tried outside the checkout."""

import os
import platform
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from programs import BAKERY, BUILD, EXAMPLES, ROOT


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def test_a_cmake_project_uses_the_installed_library(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    shutil.copytree(EXAMPLES, tmp_path / "source")
    run("cmake", "source/installed", "-B", "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}", cwd=tmp_path)
    run("cmake", "--build", tmp_path / "build")
    assert run(tmp_path / "build" / "from_c") == "7 at (1, 3)\n7 and 12\ncost is null\n"
    assert "total cost" in run(tmp_path / "build" / "transportation")
    assert "optimal" in run(tmp_path / "prefix" / "bin" / "denselp", "solve", BAKERY)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's tools")
def test_the_debian_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    assert "libzip" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert "optimal" in run(tmp_path / "root" / "usr" / "bin" / "denselp", "solve", BAKERY)


SOLVE = "import denselp; print(denselp.linprog([-1, -2], [[1, 1]], [4]).fun)"


@pytest.mark.slow
def test_pip_install_from_git(tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / "bin"
    run(scripts / "pip", "install", f"git+file://{ROOT}")
    assert run(scripts / "python", "-c", SOLVE, cwd=tmp_path) == "-8.0\n"
    assert "optimal" in run(scripts / "denselp", "solve", BAKERY)


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("debootstrap"), reason="needs root and debootstrap")
def test_the_wheel_needs_only_python(tmp_path):
    """The wheel is the one that ./dev wheel has built, and the root is this system's release of Debian."""
    wheel = max((ROOT / "dist").glob("*.whl"), key=os.path.getmtime)
    assert any(name.endswith("NOTICES.txt") for name in zipfile.ZipFile(wheel).namelist())
    release, mirror = platform.freedesktop_os_release()["VERSION_CODENAME"], os.environ.get("DEBIAN_MIRROR", "").split()
    run("debootstrap", "--variant=minbase", "--include=python3-venv", release, tmp_path, *mirror)
    run(sys.executable, "-m", "pip", "download", "--dest", tmp_path / "wheels", wheel)
    run("chroot", tmp_path, "/usr/bin/python3", "-m", "venv", "/venv")
    run("chroot", tmp_path, "/venv/bin/pip", "install", "--no-index", "--find-links", "/wheels", "denselp")
    assert not list(tmp_path.glob("usr/lib/*/libzip*"))
    assert run("chroot", tmp_path, "/venv/bin/python", "-c", SOLVE) == "-8.0\n"
    assert "optimal" in run("chroot", tmp_path, "/venv/bin/denselp", "solve", "-", input=BAKERY.read_text())


def test_the_libraries_export_only_their_api():
    def exported(path):
        return [line.split(maxsplit=2)[2] for line in run("nm", "-DC", "--defined-only", path).splitlines()]

    assert all(name.startswith("denselp_") for name in exported(BUILD / "c" / "libdenselp.so.0"))
    headers = "".join(path.read_text() for path in (ROOT / "include" / "denselp").iterdir())
    for name in exported(BUILD / "host" / "libdenselp.so"):
        words = re.findall(r"\w+", re.sub(r"^.* for |[\[(].*", "", name))
        assert words[0].startswith("denselp") and all(word in headers for word in words), name
