"""Reading MPS files of about 20 MB and 200 MB, against HiGHS's reader."""

import tempfile
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from common import make_problem, median_seconds, require

import denselp

if __name__ == "__main__":
    for size in (680, 2150):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.mps"
            denselp.write_model(path, make_problem("gauss", size, size))
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            ours, theirs = (
                median_seconds(partial(read, str(path)), 3) for read in (denselp.read_model, highs.readModel)
            )
            require(np.allclose(denselp.read_model(path).cost, highs.getLp().col_cost_, rtol=1e-15), str(size))
            megabytes = path.stat().st_size / 1e6
            print(f"{megabytes:.0f} MB: {ours:.3f} s; HiGHS {theirs:.2f} s, {theirs / ours:.1f} x")
