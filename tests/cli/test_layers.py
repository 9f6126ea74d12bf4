"""The linter that holds the folders' order."""

import subprocess
import sys

import pytest
from programs import ROOT


@pytest.mark.parametrize(
    ("includer", "included", "complaint"),
    [
        ("pipeline", "verify", ""),
        ("verify", "pipeline", "host/pipeline is not below host/verify"),
        ("start", "presolve", "host/presolve is not below host/start"),
        ("novel", "model", "host/novel is in no layer"),
    ],
)
def test_an_include_goes_downward_only(tmp_path, includer, included, complaint):
    for folder, text in {includer: f'#include "{included}/own.hpp"\n', included: ""}.items():
        (tmp_path / "host" / folder).mkdir(parents=True)
        (tmp_path / "host" / folder / "own.hpp").write_text(text)
    run = subprocess.run(
        [sys.executable, ROOT / ".ci" / "folder_order.py", tmp_path], capture_output=True, text=True, check=False
    )
    assert complaint in run.stderr
    assert (run.returncode == 0) == (complaint == "")


def test_a_call_through_a_public_header_goes_downward_only(tmp_path):
    objects = tmp_path / "build/host/CMakeFiles/denselp_host.dir/host_sources"
    objects.mkdir(parents=True)
    for folder, text in {
        "api": "int solve() { return 1; }",
        "batch": "int solve(); int run() { return solve(); }",
    }.items():
        command = ["c++", "-c", "-x", "c++", "-", "-o", objects / f"host_{folder}.cpp.o"]
        subprocess.run(command, input=text, text=True, check=True)
    run = subprocess.run(
        [sys.executable, ROOT / ".ci" / "folder_order.py", tmp_path], capture_output=True, text=True, check=False
    )
    assert run.stderr == "host/batch calls solve(), but host/api is not below it\n"
