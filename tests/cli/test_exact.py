"""Exact answers, and the files that other tools write."""

import bz2
import json
import lzma
import zipfile

import pytest
from programs import BAKERY, CASES, denselp, solve


def test_exact_prints_fractions():
    assert b"Exactly     12900/11\n" in solve(BAKERY, "--exact").stdout
    result = json.loads(solve(CASES / "fit_suboptimal.lp", "--exact", "--json").stdout)
    assert (result["exact"]["objective"], result["confirmation"]) == ("35/8", "exact")


def test_exact_reads_decimals_as_they_are_written():
    result = json.loads(solve("-", "--exact", "--json", input=b"max x\nst\n 0.3 x <= 0.1\nend\n").stdout)
    assert result["exact"]["values"] == ["1/3"]


@pytest.mark.parametrize("name", ["fit_unbounded", "fit_suboptimal", "strip_optimal"])
def test_check_rejects_the_wrong_answers_of_an_earlier_release(name):
    run = denselp("check", CASES / f"{name}.lp", CASES / f"{name}.wrong.json")
    assert (run.returncode, run.stdout[:12]) == (1, b"not verified")


def test_compressed_files(tmp_path):
    text = BAKERY.read_bytes()
    with zipfile.ZipFile(tmp_path / "bakery.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bakery.lp", text)
    for packed in (bz2.compress(text), lzma.compress(text), (tmp_path / "bakery.zip").read_bytes()):
        (tmp_path / "model").write_bytes(packed)
        assert b"1172.727" in solve(tmp_path / "model").stdout
        assert b"--max-bytes" in solve(tmp_path / "model", "--max-bytes", "100").stderr
        (tmp_path / "model").write_bytes(packed[:-9])
        assert solve(tmp_path / "model").returncode == 2


@pytest.mark.parametrize("name", ["after_endata.mps", "same_row_name.lp", "bound_only_column.mps"])
def test_a_guess_comes_with_a_warning(name):
    assert f"warning: {CASES / name}:".encode() in solve(CASES / name).stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((CASES / "semicolon_dialect.lp").read_bytes(), b"lp_solve"),
        ((CASES / "slash_comment.lp").read_bytes(), b"comment"),
        (b"min buy[oat-milk\nst\n x >= 1\nend\n", b"bracket"),
        (b"NAME\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\nROWS\n L r\n", b"follows the end"),
    ],
)
def test_refusals_name_their_cause(text, words):
    run = solve("-", input=text)
    assert run.returncode == 2
    assert words in run.stderr
