"""Programs written against each release still run, and the files that it wrote still open."""

import json
import os
import pickle
import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from programs import BUILD, ROOT, denselp, solve

import denselp as package

OPTIMUM = 12933 / 11
INTEGER_OPTIMUM = 1168
pytestmark = pytest.mark.parametrize(
    "release", sorted((ROOT / "tests" / "compatibility").glob("*/")), ids=lambda path: path.name
)


def test_cpp_program(release, tmp_path):
    flags = ["-std=c++20", f"-I{ROOT / 'include'}", f"-L{BUILD / 'host'}", f"-Wl,-rpath,{BUILD / 'host'}"]
    subprocess.run(["c++", release / "program.cpp", *flags, "-ldenselp", "-o", tmp_path / "program"], check=True)
    subprocess.run([tmp_path / "program"], check=True, cwd=tmp_path)


def test_compiled_c_program(release, tmp_path):
    """It is compiled with the old header, and asks for the old soname."""
    flags = [f"-I{release / 'include'}", BUILD / "c" / "libdenselp.so.0", f"-Wl,-rpath,{BUILD / 'c'}"]
    subprocess.run(["cc", release / "program.c", *flags, "-o", tmp_path / "program"], check=True)
    assert "[libdenselp.so.0]" in subprocess.check_output(["readelf", "-d", tmp_path / "program"], text=True)
    assert subprocess.check_output([tmp_path / "program"], text=True) == (release / "output.txt").read_text()


def test_python_program(release, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    subprocess.run([sys.executable, release / "program.py"], check=True, cwd=tmp_path, env=environment)


def test_models(release):
    for name, sign in {"converted.mps": 1, "converted.lp": 1, "dual.lp": 1, "standard.mps": -1}.items():
        run = solve(release / "files" / name, "--json")
        assert (json.loads(run.stdout)["objective"], run.stderr) == (pytest.approx(sign * OPTIMUM), b"")


def test_basis_and_solution(release):
    run = solve("model.lp", "--read-basis", "optimal.bas", "--json", cwd=release / "files")
    assert (json.loads(run.stdout)["iterations"], run.stderr) == (0, b"")
    assert denselp("check", "model.lp", "solution.json", cwd=release / "files").stdout.startswith(b"verified: optimal")


def test_batch_results(release, tmp_path):
    """A reader of the old files finds each of their fields in the new ones, with the same meaning."""
    files = release / "files"
    for name in ("batch.npz", "batch.csv", "batch.jsonl"):
        assert denselp("batch", "model.lp", "dual.lp", "-o", tmp_path / name, cwd=files).returncode == 0
    old, new = np.load(files / "batch.npz"), np.load(tmp_path / "batch.npz")
    for field in set(old) - {"iterations"}:
        assert new[field].dtype == old[field].dtype
        if old[field].dtype.kind == "S":
            assert new[field].tolist() == old[field].tolist()
        else:
            np.testing.assert_allclose(new[field], old[field], atol=1e-9)
    old, new = ((folder / "batch.csv").read_text().splitlines()[0] for folder in (files, tmp_path))
    assert new.startswith(old)
    old, new = (set(re.findall(r'"(\w+)":', (folder / "batch.jsonl").read_text())) for folder in (files, tmp_path))
    assert old <= new


def test_integer_models_and_solutions(release):
    files = release / "files"
    if not (files / "integer.lp").exists():
        pytest.skip("this release had no integer programs")
    for name in ("integer.lp", "integer-converted.lp", "integer-converted.mps"):
        run = solve(files / name, "--json")
        assert (json.loads(run.stdout)["objective"], run.stderr) == (INTEGER_OPTIMUM, b"")
    assert denselp("check", "integer.lp", "integer-solution.json", cwd=files).returncode == 0
    assert denselp("check", "model.lp", "exact-solution.json", cwd=files).stdout.startswith(b"verified: optimal")
    old = json.loads((files / "exact-solution.json").read_text())
    assert json.loads(solve(files / "model.lp", "--exact", "--json").stdout)["exact"] == old["exact"]


def test_pickles(release):
    if not (release / "files" / "objects.pickle").exists():
        pytest.skip("this release had no pickles")
    with (release / "files" / "objects.pickle").open("rb") as file:
        model, result, solver, integer_model, integer_result = pickle.load(file)
    assert package.check(model, result).passed and result.exact.objective == Fraction(12933, 11)
    assert package.solve(model).objective == pytest.approx(OPTIMUM)
    again = solver.solve()
    assert (again.objective, again.iterations) == (pytest.approx(OPTIMUM), 0)
    assert package.solve(integer_model).objective == integer_result.search.bound == INTEGER_OPTIMUM


def test_pickled_result_that_names_its_tableau(release):
    if not (release / "files" / "factored-result.pickle").exists():
        pytest.skip("this release had one form of tableau")
    result = pickle.loads((release / "files" / "factored-result.pickle").read_bytes())
    assert (result.objective, result.solved.tableau) == (pytest.approx(OPTIMUM), "factored")
