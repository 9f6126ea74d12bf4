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
        [sys.executable, ROOT / ".ci" / "layers.py", tmp_path], capture_output=True, text=True, check=False
    )
    assert complaint in run.stderr
    assert (run.returncode == 0) == (complaint == "")
