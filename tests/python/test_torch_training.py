"""denselp.torch in the ways that PyTorch's training code is written."""

import numpy as np
import pytest
from libraries import grid_paths
from test_decisions import METHODS
from test_derivatives import random_problems

import denselp

pytestmark = pytest.mark.long


@pytest.fixture
def torch():
    import torch

    import denselp.torch  # noqa: F401

    torch.compiler.reset()
    return torch


def total_of_x(b):
    """Its gradient at [4, 6] is [0.4, 0.2]. The constants are a list, an array and a pair with None."""
    return denselp.torch.linprog([-1, -1], np.array([[1.0, 2], [3, 1]]), b.relu(), options={"threads": 1}).x.sum()


@pytest.mark.parametrize("way", ["eager", "aot_eager", "inductor", "checkpoint", "reentrant", "offloaded"])
def test_a_step_has_its_gradient(torch, way):
    from torch.utils.checkpoint import checkpoint

    b = torch.tensor([4.0, 6], requires_grad=True)
    if way == "offloaded":
        with torch.autograd.graph.save_on_cpu():
            total_of_x(b).backward()
    elif way in ("checkpoint", "reentrant"):
        checkpoint(total_of_x, b, use_reentrant=way == "reentrant").backward()
    else:
        torch.compile(total_of_x, backend=way, fullgraph=True)(b).backward()
    torch.testing.assert_close(b.grad, torch.tensor([0.4, 0.2]))


def test_a_compiled_layer_takes_any_batch_and_every_gradient(torch):
    def loss(c, a_ub, b_ub, a_eq, b_eq, bounds):
        found = denselp.torch.linprog(c, a_ub, b_ub, a_eq, b_eq, (bounds[..., 0], bounds[..., 1]))
        return (found.x**2).sum() + found.fun.sum() + (found.lower.marginals**2).sum()

    compiled = torch.compile(loss, backend="aot_eager", fullgraph=True, dynamic=True)
    for count in 3, 5:
        given = [torch.tensor(value, requires_grad=True) for value in random_problems(count, (count,)).values()]
        torch.testing.assert_close(*(torch.autograd.grad(f(*given), given) for f in (compiled, loss)))


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_decision_compiles_whole(torch, method):
    decision = denselp.torch.Decision(**grid_paths(3), integrality=1)
    c, true_c = torch.rand(2, 8, 12, generator=torch.Generator().manual_seed(0))
    x, gradients = decision.solve(true_c), []

    def loss(c):
        return method(decision, c, true_c, x, None).mean()

    for function in loss, torch.compile(loss, backend="aot_eager", fullgraph=True):
        torch.manual_seed(1)
        gradients += torch.autograd.grad(function(c.requires_grad_()), c)
    assert gradients[0].any()
    torch.testing.assert_close(*gradients)


@pytest.mark.parametrize("rows", [12, 70])
def test_autocast_and_coarse_products_change_no_digit(torch, rows):
    problems = random_problems(0, (4,), rows, rows)
    problems["A_ub"], problems["b_ub"] = problems["A_ub"][0], np.abs(problems["b_ub"]) + 5
    given, gradients = [torch.tensor(value).float().requires_grad_() for value in problems.values()], []
    for is_coarse in True, False:
        torch.set_float32_matmul_precision("medium" if is_coarse else "highest")
        with torch.autocast("cpu", torch.bfloat16, is_coarse):
            found = denselp.torch.linprog(*given)
            gradients.append(torch.autograd.grad(found.x.sum() + found.upper.marginals.sum(), given))
    torch.testing.assert_close(*gradients, rtol=0, atol=0)


def test_autograd_checks_out_to_second_order(torch):
    given = [torch.tensor(value, requires_grad=True) for value in random_problems(5, (2,), 3, 4).values()]

    def fields(*arrays):
        found = denselp.torch.linprog(*arrays)
        return found.x, found.fun, found.eqlin.marginals, found.lower.marginals

    assert torch.autograd.gradcheck(fields, given, check_forward_ad=True)
    assert torch.autograd.gradgradcheck(fields, given, check_fwd_over_rev=True)


def test_short_sparse_and_expanded_tensors(torch):
    c = torch.tensor([-1.0, -2], dtype=torch.bfloat16, requires_grad=True)
    for matrix in torch.ones(2, 2).to_sparse(), torch.ones(2).expand(2, 2), torch.ones(2, 2, dtype=torch.int64):
        found = denselp.torch.linprog(c, matrix, torch.tensor([4, 5]))
        assert found.fun.dtype == torch.float32 and torch.autograd.grad(found.fun, c)[0].tolist() == [0, 4]


def test_only_the_gradients_that_are_asked_for_are_computed(torch):
    given = {name: torch.tensor(value) for name, value in random_problems(0, (4,)).items()}

    def operators(name, field):
        learned = given[name].clone().requires_grad_()
        loss = getattr(denselp.torch.linprog(**given | {name: learned}), field).sum()
        with torch.profiler.profile() as profile:
            loss.backward()
        return {event.name for event in profile.events()} & {"denselp::solve_basis_systems", "aten::einsum"}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("denselp._layer.warn_of_zero_gradient", lambda _: None)
        assert operators("c", "x") == operators("A_ub", "fun") == set()
    assert operators("b_ub", "x") == operators("A_ub", "x") == {"denselp::solve_basis_systems"}


def test_a_decision_serves_training_after_inference(torch):
    decision, c = denselp.torch.Decision(**grid_paths(2)), torch.ones(4, requires_grad=True)
    with torch.inference_mode():
        assert decision.solve(torch.tensor([1.0, 2, 3, 4])).sum() == 2
    decision.spo_plus(c * torch.tensor([0.0, 1, 1, 0]), [5, 0, 0, 5]).backward()
    assert c.grad.tolist() == [0, 2, 2, 0]
