"""Where a batch's arrays are: in host memory as NumPy arrays, or on a GPU in the caller's array library."""

import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from array_api_compat import array_namespace, device, is_jax_array, is_torch_array

from . import _core
from ._arrays import as_given_floats

_CUDA_MEMORY = (2, 13)  # DLPack's codes for device memory and managed memory.
_DEFAULT_STREAM = 1  # DLPack's code for the stream that the solve runs on.


def gpu_of(value: Any) -> int | None:
    if isinstance(value, np.ndarray) or not hasattr(value, "__dlpack_device__"):
        return None
    kind, number = value.__dlpack_device__()
    return int(number) if kind in _CUDA_MEMORY else None


class Host:
    xp: Any = np
    gpu: int | None = None  # Where the arrays are.
    solves_there = False
    notes: tuple[str, ...] = ()

    def selected(self) -> AbstractContextManager[Any]:
        """Makes this the array library's current device."""
        return nullcontext()

    def floats(self, value: Any, name: str) -> Any:
        return as_given_floats(value, name)

    def placed(self, array: Any) -> Any:
        """A NumPy array, where the others are."""
        return array

    def export(self, array: Any) -> Any:
        """The array as the engine reads or writes it."""
        return array

    def empty(self, shapes: list[tuple[int, ...]], dtypes: list[str]) -> list[Any]:
        """The outputs. The engine writes what export() makes of each, and adopt() gives it to the caller."""
        return [np.empty(shape, dtype) for shape, dtype in zip(shapes, dtypes, strict=True)]

    def adopt(self, output: Any) -> Any:
        return output

    def look_up(self, table: tuple[int, ...], indices: Any) -> Any:
        return np.array(table, np.int8).take(indices)


class Gpu(Host):
    solves_there = True

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        (first, array), *others = arrays.items()
        self.gpu = gpu_of(array)
        for name, other in others:
            if gpu_of(other) != self.gpu:
                raise ValueError(f"{name} is on GPU {gpu_of(other)}, but {first} is on GPU {self.gpu}")
        self.xp = array_namespace(*arrays.values())
        self._device = device(array)
        self._is_torch = is_torch_array(array)
        self._is_writable = not is_jax_array(array)

    def selected(self) -> AbstractContextManager[Any]:
        """PyTorch and CuPy export an array only from their current GPU. JAX has none."""
        if self._is_torch:
            return sys.modules["torch"].cuda.device(self.gpu)  # type: ignore[no-any-return]
        return self._device if isinstance(self._device, AbstractContextManager) else nullcontext()

    def floats(self, value: Any, name: str) -> Any:
        if gpu_of(value) is None:
            value = self.placed(as_given_floats(value, name).copy())
        if self.xp.isdtype(value.dtype, "complex floating"):
            raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
        array = value.detach() if hasattr(value, "detach") else value
        # The results are doubles in any case, so an empty slice of a single-precision array tests the library for them.
        is_single = array.dtype == self.xp.float32 and array.ndim > 0
        widened = self.xp.astype(array[..., :0] if is_single else array, self.xp.float64, copy=False)
        if widened.dtype != self.xp.float64:
            raise TypeError(f"{name} cannot be made float64; in JAX, set jax_enable_x64")
        return array if is_single else widened

    def placed(self, array: Any) -> Any:
        return self.xp.asarray(array, device=self._device)

    def export(self, array: Any) -> Any:
        is_ours = not hasattr(array, "shape")  # From device_arrays().
        return array if is_ours else array.__dlpack__(stream=_DEFAULT_STREAM)

    def empty(self, shapes: list[tuple[int, ...]], dtypes: list[str]) -> list[Any]:
        """PyTorch and CuPy keep pools of memory, which spare a call of the driver and the wait that it brings."""
        if not self._is_writable:
            return _core.device_arrays(shapes, dtypes, self.gpu or 0)
        wanted = zip(shapes, dtypes, strict=True)
        return [self.xp.empty(shape, dtype=getattr(self.xp, dtype), device=self._device) for shape, dtype in wanted]

    def adopt(self, output: Any) -> Any:
        return output if self._is_writable else self.xp.from_dlpack(output)

    def look_up(self, table: tuple[int, ...], indices: Any) -> Any:
        entries = self.xp.asarray(table, dtype=self.xp.int8, device=self._device)
        return self.xp.take(entries, self.xp.astype(indices, self.xp.int64))


class ThroughHost(Gpu):
    """Arrays on a GPU that the CPU solves. The results go back to that GPU."""

    solves_there = False

    def __init__(self, arrays: Mapping[str, Any], cause: str) -> None:
        super().__init__(arrays)
        self.notes = (f"the CUDA arrays were copied to the host and solved there, since {cause}",)

    def export(self, array: Any) -> Any:
        if self._is_torch and not isinstance(array, np.ndarray):
            array = array.cpu()
        return np.asarray(array.get() if hasattr(array, "get") else array)

    def empty(self, shapes: list[tuple[int, ...]], dtypes: list[str]) -> list[Any]:
        return Host().empty(shapes, dtypes)

    def adopt(self, output: Any) -> Any:
        return self.placed(output)


def place_of(arguments: Mapping[str, Any], options: _core.Options) -> Host:
    on_gpu = {name: value for name, value in arguments.items() if gpu_of(value) is not None}
    if not on_gpu:
        return Host()
    place = Gpu(on_gpu)
    if options.backend == "cpu":
        return ThroughHost(on_gpu, 'the backend is "cpu"')
    fault = "" if options.backend == "cuda" else _core.gpu_fault(place.gpu or 0)
    return ThroughHost(on_gpu, fault) if fault else place
