"""denselp batch, as a user runs it."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from programs import BAKERY, CASES, denselp


def batch(*arguments, **options):
    return denselp("batch", *arguments, text=True, **options)


def problems(kind="f8", order="C"):
    """Problem k is: max x + 2y, x + (k + 1) y <= 12, y <= 3."""
    matrix = np.array([[[1, k + 1], [0, 1]] for k in range(4)], dtype=kind, order=order)
    return {"matrix": matrix, "cost": np.array([1, 2], kind), "row_upper": np.array([12, 3], kind), "maximize": True}


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("kind", ["f8", ">f8", "f4", "f2", "i8", ">i4", "i2", "u1"])
def test_arrays_in_and_out(tmp_path, save, order, kind):
    save(tmp_path / "in.npz", **problems(kind, order))
    run = batch(tmp_path / "in.npz", "-o", tmp_path / "out.npz")
    assert (run.returncode, run.stderr) == (0, "4 problems, 4 optimal\n")
    result = np.load(tmp_path / "out.npz")
    assert result["status"].tolist() == [0] * 4
    assert result["objective"] == pytest.approx([15, 12, 12, 12])
    assert result["values"][0] == pytest.approx([9, 3])
    assert result["duals"][0] == pytest.approx([1, 1])
    assert result["row_basis"][3].tolist() == [2, 0]


@pytest.mark.parametrize(("program", "backend"), [("denselp", "cpu"), ("denselp-emulated", "cuda")])
def test_a_nan_spoils_only_its_problem(tmp_path, program, backend):
    arrays = problems()
    arrays["matrix"][2, 0, 0] = np.nan
    np.savez(tmp_path / "in.npz", **arrays)
    run = batch(tmp_path / "in.npz", "--json", "--backend", backend, program=program)
    assert [json.loads(line)["objective"] for line in run.stdout.splitlines()] == [15, 12, None, 12]
    assert (run.returncode, run.stderr) == (2, "4 problems, 3 optimal, 1 invalid_input\n")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": np.ones(3)}, 'array "cost" has shape (3,), but must be (2,)'),
        ({"row_upper": np.ones((5, 2))}, 'array "row_upper" holds 5 problems, but "matrix" holds 4'),
        ({"cost": np.ones(2, complex)}, 'array "cost": its type "<c16"'),
        ({"rhs": np.ones(2)}, 'array "rhs" is unknown'),
    ],
)
def test_a_bad_array_is_named(tmp_path, change, message):
    np.savez(tmp_path / "in.npz", **problems() | change)
    run = batch(tmp_path / "in.npz")
    assert run.returncode == 2
    assert message in run.stderr


def test_a_folder_goes_on_past_unreadable_models(tmp_path):
    rows = {Path(row["problem"]).name: row for row in csv.DictReader(batch(CASES).stdout.splitlines())}
    for case in csv.DictReader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        row = rows[case["file"]]
        assert row["status"] == case["status"].replace("error", "invalid_input")
        assert (case["file"] in row["error"]) == (case["status"] == "error")
        if case["status"] == "optimal":
            assert float(row["objective"]) == pytest.approx(float(case["objective"]), rel=1e-7)
    batch(CASES, "-o", tmp_path / "out.npz")
    assert [Path(name.decode()).name for name in np.load(tmp_path / "out.npz")["problem"]] == list(rows)


def test_a_name_is_no_formula(tmp_path):
    shutil.copy(BAKERY, tmp_path / "=1+1.lp")
    assert batch("=1+1.lp", cwd=tmp_path).stdout.splitlines()[1].startswith('"\'=1+1.lp",optimal')
