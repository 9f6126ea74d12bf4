"""Results do not depend on the locale, or on what other threads are doing."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from problems import member, stacked
from programs import BAKERY, BUILD, solve

import denselp


def test_a_locale_with_decimal_commas(tmp_path):
    subprocess.run(["localedef", "-i", "tr_TR", "-f", "UTF-8", tmp_path / "tr_TR.UTF-8"], check=True)
    turkish = os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": "tr_TR.UTF-8", "PYTHONPATH": str(BUILD / "python")}
    code = f"""
import locale, denselp
locale.setlocale(locale.LC_ALL, "")
denselp.write_model("out.mps", denselp.read_model({str(BAKERY)!r}))
print(locale.str(0.5), denselp.solve(denselp.read_model("out.mps")).objective)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], env=turkish, cwd=tmp_path, text=True)
    assert printed == f"0,5 {denselp.solve(denselp.read_model(BAKERY)).objective}\n"
    reports = [solve(BAKERY, "--ranging", "--tolerance", "1.5e-7", env=env).stdout for env in (turkish, None)]
    assert reports[0].split(b"Column")[1] == reports[1].split(b"Column")[1]


def test_many_threads_at_once():
    large, small = member(stacked(1, 500, 20, 450), 0), stacked(3000)
    jobs = [
        lambda: denselp.linprog(**large).x,
        lambda: denselp.linprog_batch(**small).x,
        lambda: denselp.Solver(denselp.read_model(BAKERY)).solve().values,
    ]
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(lambda job: job(), jobs * 3))
    np.testing.assert_equal(together, [job() for job in jobs] * 3)
