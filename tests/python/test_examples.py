"""The Python examples, and the gallery that shows them."""

import re
import runpy

import pytest
from programs import EXAMPLES, ROOT

OUTPUTS = {
    "quantile_regression": "20190 people",
    "convex_hull": "are inside",
    "data_envelopment": "units are efficient",
    "redundant_rows": "rows are needed",
    "logical_conditions": "one-of-3 values",
    "frank_wolfe": "dual bound",
    "cvar_frontier": "on a factored tableau",
    "flux_variability": "may run at",
    "gpu_recovery": "spikes recovered",
    "successive_lps": "Newton steps",
    "single_artificial": "feasible after",
}
GALLERY = re.findall(r"\(gallery/(\w+)\.svg\)", (ROOT / "docs/gallery.md").read_text())


def run_example(monkeypatch, name, *arguments):
    monkeypatch.setattr("sys.argv", [name, *arguments])
    runpy.run_path(str(EXAMPLES / f"{name}.py"))


@pytest.mark.parametrize(("example", "words"), OUTPUTS.items())
def test_examples_check_their_own_answers(monkeypatch, capsys, example, words):
    run_example(monkeypatch, example)
    assert words in capsys.readouterr().out


@pytest.mark.long
@pytest.mark.parametrize("example", GALLERY)
def test_the_gallery_draws_its_pictures(monkeypatch, tmp_path, example):
    run_example(monkeypatch, example, str(tmp_path / "picture.svg"))
    assert "<svg" in (tmp_path / "picture.svg").read_text()
