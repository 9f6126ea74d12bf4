"""Linear and integer programs as layers of PyTorch. They work with autograd, torch.func and torch.compile."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from array_api_compat import torch as xp

from . import _layer
from ._arrays import as_given_floats, as_vector
from ._decision import DecisionBase, blackbox_gradient
from ._layer import Solution, Vertex
from ._layer_arguments import Region, as_settings, check_costs, parse_settings, read_array, read_region
from ._torch_operators import moved_to, solve

__all__ = ["Decision", "Solution", "linprog"]


class _Torch:
    xp = xp

    def is_array(self, value: Any) -> bool:
        return isinstance(value, torch.Tensor)

    def as_array(self, value: Any, name: str) -> Any:
        if not self.is_array(value) and not torch.compiler.is_compiling():
            return torch.from_numpy(np.array(as_given_floats(value, name)))
        if not self.is_array(value):
            value = (
                torch.as_tensor(value) if isinstance(value, np.ndarray) else torch.tensor(value, dtype=torch.float64)
            )
        if value.is_complex():
            raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
        value = value if value.layout == torch.strided else value.to_dense()
        is_short = value.is_floating_point() and value.dtype != torch.float64
        return value.to(torch.float32 if is_short or value.device.type not in ("cpu", "cuda") else torch.float64)

    def stack(self, items: Sequence[Any], axis: int) -> Any:
        like = [item for item in items if self.is_array(item)][0]
        arrays = [item if self.is_array(item) else self.as_array(item, "an argument").to(like) for item in items]
        return torch.stack(torch.broadcast_tensors(*[array.to(like.device) for array in arrays]), axis)


_LIBRARY = _Torch()


def _tensors_in(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return [tensor for item in value for tensor in _tensors_in(item)]
    return [value] if isinstance(value, torch.Tensor) else []


def _place_of(arguments: Sequence[Any]) -> tuple[torch.device, torch.dtype]:
    """The device and the type of the results, which follow those arguments that are tensors."""
    tensors = _tensors_in(arguments)
    devices = [tensor.device for tensor in tensors if tensor.device.type != "cpu"] + [torch.device("cpu")]
    in_doubles = not tensors or any(tensor.dtype == torch.float64 for tensor in tensors)
    return devices[0], torch.float64 if in_doubles else torch.float32


def _constants(region: Region, integrality: Any, settings: str) -> list[Any]:
    if torch.compiler.is_compiling():  # Its values cannot be read, and the operator checks the settings.
        codes = None if integrality is None else torch.as_tensor(integrality).cpu()
    else:
        parse_settings(settings)
        given = integrality.cpu().numpy() if isinstance(integrality, torch.Tensor) else integrality
        codes = None if given is None or not np.any(given) else torch.tensor(as_vector(given, "integrality"))
    return [codes, *([None] * 3 if region.sparse is None else [torch.from_numpy(a) for a in region.sparse[1:4]])]


def _placed(arrays: Sequence[Any], device: torch.device) -> list[Any]:
    """On the GPU of the results, or else in host memory, from which other accelerators are served."""
    return moved_to(device if device.type == "cuda" else torch.device("cpu"), arrays)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    options: Mapping[str, Any] | None = None,
    integrality: Any = None,
) -> Solution:
    """Solve a batch of programs, with derivatives in every tensor.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds : tensor or array_like
        As for :func:`denselp.linprog`, with any leading axes, which broadcast. The matrices may be sparse. In a pair
        ``(lower, upper)`` of bounds, each may be a tensor. CUDA tensors stay on their GPU.
    method, options, integrality
        As for :func:`denselp.linprog_batch`.

    Returns
    -------
    Solution
        Tensors of float64 if any tensor that was given is, and otherwise of float32.

    Raises
    ------
    ValueError
        If the shapes do not fit. A problem without an optimum raises nothing, and has a status other than 0.
    NotImplementedError
        If an integer program is differentiated in anything but its costs, or forward mode is nested.

    Examples
    --------
    >>> import torch, denselp.torch
    >>> b = torch.tensor([4.0, 6.0], requires_grad=True)
    >>> denselp.torch.linprog([-1, -1], A_ub=[[1, 2], [3, 1]], b_ub=b).fun.backward()
    >>> b.grad
    tensor([-0.4000, -0.2000])
    """
    device, dtype = _place_of((c, A_ub, b_ub, A_eq, b_eq, bounds))
    costs, region = read_array(_LIBRARY, c, "c"), read_region(_LIBRARY, A_ub, b_ub, A_eq, b_eq, bounds)
    check_costs(costs, region)
    settings = as_settings(method, options)
    constants = _constants(region, integrality, settings)
    fields = solve(_placed([costs, *region.arrays], device), constants, settings, dtype, True)
    return _layer.present(Vertex(*moved_to(device, fields)), region.arrays[1])


class _Blackbox(torch.autograd.Function):  # type: ignore[misc]
    generate_vmap_rule = True

    @staticmethod
    def forward(c: Any, x: Any, step: Any, decision: "Decision") -> Any:
        return x.clone()

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        ctx.save_for_backward(*inputs[:2])
        ctx.step, ctx.decision = inputs[2:]

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> tuple[Any, ...]:
        c, x = ctx.saved_tensors
        return blackbox_gradient(xp, ctx.decision._decide, c, x, ctx.step, gradient), None, None, None


class Decision(DecisionBase):
    """A fixed feasible region, over which costs are learned.

    Each method takes costs with any leading axes, solves them in one batch on their own device, and minimises.

    Parameters
    ----------
    A_ub, b_ub, A_eq, b_eq, bounds, method, options, integrality
        As for :func:`linprog`, by keyword. They are converted once, and copied once to each GPU.

    Examples
    --------
    >>> import torch, denselp.torch
    >>> one_of_three = denselp.torch.Decision(A_eq=[[1, 1, 1]], b_eq=[1])
    >>> predicted = torch.tensor([1.0, 2.0, 3.0], requires_grad=True)
    >>> one_of_three.spo_plus(predicted, [3, 2, 1]).backward()
    >>> predicted.grad
    tensor([-2.,  0.,  2.])
    """

    _library = _LIBRARY

    def _prepare(self, region: Region, integrality: Any, settings: str) -> None:
        self._settings, self._constants = settings, _constants(region, integrality, settings)
        self._by_device: dict[str, list[Any]] = {}

    def _decide(self, c: Any, fixed: bool = True) -> Any:
        arrays = self._by_device.get(str(c.device))
        if arrays is None:
            arrays = _placed(self._region.arrays, c.device)
            # A copy that has a history, or that was made for inference, cannot serve later steps.
            if not torch.compiler.is_compiling() and all(_is_plain(a) for a in arrays if a is not None):
                self._by_device[str(c.device)] = arrays
        fields = solve(_placed([c], c.device) + arrays, self._constants, self._settings, c.dtype, not fixed)
        return fields[0].to(c.device)

    def _with_blackbox_gradient(self, c: Any, x: Any, step: Any) -> Any:
        return _Blackbox.apply(c, x, step, self)

    def _normal(self, key: Any, shape: tuple[int, ...], like: Any) -> Any:
        source = {} if key is None else {"generator": key}
        return torch.randn(shape, dtype=like.dtype, device=like.device, **source)

    def _constant(self, array: Any) -> Any:
        return array.detach()

    def _beside(self, array: Any, like: Any) -> Any:
        return array if like is None else array.to(like)


def _is_plain(tensor: Any) -> bool:
    return not tensor.requires_grad and not tensor.is_inference()
