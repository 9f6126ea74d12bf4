"""JAX and PyTorch behind one set of names, so that a test of the layers runs in both."""

from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest


def in_jax():
    import jax

    import denselp.jax

    if jax.config.jax_num_cpu_devices != 2:
        jax.config.update("jax_num_cpu_devices", 2)
    return SimpleNamespace(
        layers=denselp.jax,
        xp=jax.numpy,
        array=jax.numpy.asarray,
        transforms=jax,
        jit=jax.jit,
        key=jax.random.key,
        doubles=lambda: jax.enable_x64(True),
    )


def in_torch():
    import torch
    from array_api_compat import torch as xp

    import denselp.torch

    return SimpleNamespace(
        layers=denselp.torch,
        xp=xp,
        array=torch.tensor,
        transforms=torch.func,
        jit=lambda function: function,
        key=lambda seed: torch.Generator().manual_seed(seed),
        doubles=nullcontext,
    )


@pytest.fixture(params=[in_jax, in_torch])
def in_singles(request):
    """The library as it starts, which for JAX is without doubles."""
    return request.param()


@pytest.fixture
def library(in_singles):
    with in_singles.doubles():
        yield in_singles


def grid_paths(side):
    """One unit flows east and south, from the first corner of a grid to the last."""
    roads = [(k, k + 1) for k in range(side**2) if (k + 1) % side] + [(k, k + side) for k in range(side**2 - side)]
    nodes = np.eye(side**2)
    return {"A_eq": np.array([nodes[a] - nodes[b] for a, b in roads]).T, "b_eq": nodes[0] - nodes[-1]}
