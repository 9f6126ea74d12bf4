"""What users install, tried outside the checkout."""

import re
import shutil
import subprocess
import sys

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


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_install(tmp_path, source):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / "bin"
    target = f"git+file://{ROOT}"
    if source == "wheel":
        run(scripts / "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
    run(scripts / "pip", "install", target)
    code = "import denselp; print(denselp.linprog([-1, -2], [[1, 1]], [4]).fun)"
    assert run(scripts / "python", "-c", code, cwd=tmp_path) == "-8.0\n"
    assert "optimal" in run(scripts / "denselp", "solve", BAKERY)


def test_the_libraries_export_only_their_api():
    def exported(path):
        return [line.split(maxsplit=2)[2] for line in run("nm", "-DC", "--defined-only", path).splitlines()]

    assert all(name.startswith("denselp_") for name in exported(BUILD / "c" / "libdenselp.so.0"))
    headers = "".join(path.read_text() for path in (ROOT / "include" / "denselp").iterdir())
    for name in exported(BUILD / "host" / "libdenselp.so"):
        words = re.findall(r"\w+", re.sub(r"^.* for |[\[(].*", "", name))
        assert words[0].startswith("denselp") and all(word in headers for word in words), name
