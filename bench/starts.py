"""The automatic start against the slack basis, on matrices that are not Gaussian, and on the application models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from application_models import PROBLEMS
from applications import as_model
from common import make_problem, require, run_denselp
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, load_sample_image

import denselp

SIZE = 1000
draw = np.random.default_rng(1)


def like_gauss(matrix: Any) -> denselp.Model:
    """The costs and the bounds of the `gauss` family, for another matrix."""
    m, n = matrix.shape
    cost = matrix.T @ (draw.uniform(size=m) * (np.arange(m) % 2)) - draw.uniform(size=n)
    return denselp.Model(matrix, cost, row_upper=draw.uniform(1, 2, m), maximize=True)


def models() -> Iterator[tuple[str, denselp.Model]]:
    def normal(rows: int, columns: int) -> Any:
        return draw.normal(size=(rows, columns))

    yield "gauss", make_problem("gauss", SIZE, SIZE)
    distances = abs(np.arange(SIZE)[:, None] - np.arange(SIZE))
    yield "correlated", like_gauss(normal(SIZE, SIZE) @ np.linalg.cholesky(0.8**distances).T)
    yield "rank 10 and noise", like_gauss(normal(SIZE, 10) @ normal(10, SIZE) + 0.3 * normal(SIZE, SIZE))
    yield "rank 100", like_gauss(normal(SIZE, 100) @ normal(100, SIZE) / 10)
    yield "all positive", like_gauss(draw.lognormal(size=(SIZE, SIZE)))
    yield "a photograph", like_gauss(np.hstack(load_sample_image("china.jpg").transpose(2, 0, 1)) / 255 - 0.5)
    digits = load_digits().data
    yield "a kernel of digits", like_gauss(np.exp(-cdist(digits[:SIZE], digits[-SIZE:], "sqeuclidean") / 2000))
    for name, make in PROBLEMS.items():
        yield name, as_model(make())


if __name__ == "__main__":
    for name, model in models():
        turns = [(run_denselp(model), run_denselp(model, start="slack")) for _ in range(3)]
        auto, slack = sorted(turns, key=lambda pair: pair[1].seconds / pair[0].seconds)[1]
        require(auto.agrees(slack), name)
        print(
            f"{name:20} auto {auto.seconds:7.4f} s, {auto.iterations:5} pivots;"
            f" slack {slack.seconds:7.4f} s, {slack.iterations:5} pivots; {slack.seconds / auto.seconds:5.2f} x",
            flush=True,
        )
