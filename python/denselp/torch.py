"""linprog for PyTorch, which works with autograd and with torch.func."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
import torch
from array_api_compat import torch as xp

from . import _layer
from ._layer import Solution, Vertex
from ._options import parse_scipy

__all__ = ["Solution", "linprog"]

_ARRAYS = 6


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    """Its inputs are the six arrays, the method and the options. Its outputs are those of a Vertex."""

    @staticmethod
    def forward(*inputs: Any) -> tuple[Any, ...]:
        arrays = [array.detach() for array in inputs[:_ARRAYS]]
        if arrays[0].is_cuda:
            found = _layer.solve(xp, arrays, *inputs[_ARRAYS:])
        else:
            found = _layer.solve(np, [array.cpu().numpy() for array in arrays], *inputs[_ARRAYS:])
        kinds = [arrays[0].dtype] * 4 + [torch.int8] * 3
        return tuple(
            torch.as_tensor(field, dtype=kind, device=arrays[0].device)
            for field, kind in zip(found, kinds, strict=True)
        )

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        ctx.save_for_backward(*inputs[:_ARRAYS], *output)
        ctx.save_for_forward(*inputs[:_ARRAYS], *output)
        ctx.mark_non_differentiable(*output[4:])
        ctx.set_materialize_grads(False)

    @staticmethod
    def jvp(ctx: Any, *changes: Any) -> tuple[Any, ...]:
        arrays, vertex = ctx.saved_tensors[:_ARRAYS], Vertex(*ctx.saved_tensors[_ARRAYS:])
        filled = [torch.zeros_like(a) if change is None else change for a, change in zip(arrays, changes, strict=False)]
        return *_layer.tangents(xp, arrays, vertex, filled), None, None, None

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Any, ...]:
        """The tangents are linear in the changes, so autograd can transpose them."""
        arrays, vertex = ctx.saved_tensors[:_ARRAYS], Vertex(*ctx.saved_tensors[_ARRAYS:])
        alone = all(gradient is None for gradient in gradients[1:])
        zeros = {k: torch.zeros_like(array) for k, array in enumerate(arrays)}

        def tangents(wanted: dict[int, Any]) -> tuple[Any, ...]:
            return _layer.tangents(xp, arrays, vertex, list((zeros | wanted).values()), of_optimum_alone=alone)

        moved, transposed = torch.func.vjp(tangents, {k: zeros[k] for k in zeros if ctx.needs_input_grad[k]})
        (found,) = transposed(
            tuple(torch.zeros_like(m) if g is None else g for m, g in zip(moved, gradients, strict=False))
        )
        return *(found.get(k) for k in zeros), None, None

    @staticmethod
    def vmap(_: Any, axes: Any, *inputs: Any) -> tuple[Any, int]:
        arrays = [
            a[None] if axis is None else a.movedim(axis, 0) for a, axis in zip(inputs[:_ARRAYS], axes, strict=False)
        ]
        return _Solve.apply(*arrays, *inputs[_ARRAYS:]), 0


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """denselp.linprog_batch with any leading axes, which broadcast, and with derivatives in every array.

    CUDA tensors stay on their GPU. Those of any other accelerator are solved through host memory.
    """
    parse_scipy(method, options, None)
    arguments = c, A_ub, b_ub, A_eq, b_eq, bounds
    tensors = [value for value in arguments if torch.is_tensor(value)]
    dtype = reduce(
        torch.promote_types, (tensor.dtype for tensor in tensors), torch.float32 if tensors else torch.float64
    )
    place = next((tensor.device for tensor in tensors if tensor.device.type != "cpu"), torch.device("cpu"))

    def as_tensor(value: Any) -> Any:
        return (value if torch.is_tensor(value) else torch.tensor(np.array(value, float))).to(place, dtype)

    arrays = _layer.normalise(arguments, as_tensor, torch.is_tensor)
    return _layer.present(xp, Vertex(*_Solve.apply(*arrays, method, options)), arrays[2].shape[-1])
