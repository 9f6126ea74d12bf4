"""A small array library on the emulated GPU, in the place of CuPy. Its data moves only by explicit copies."""

import importlib.util
import operator
import sys
import weakref

import numpy as np

from denselp import _core

emulator = importlib.util.module_from_spec(importlib.util.spec_from_file_location("emulated_device", _core.__file__))
emulator.__spec__.loader.exec_module(emulator)

float32, float64, int64, int8 = np.float32, np.float64, np.int64, np.int8
isdtype = np.isdtype


allocated = weakref.WeakValueDictionary()  # By empty(), under their ids.
current = [0]  # The selected GPUs, the latest last.


class Device(int):
    """As in CuPy, a device is a context manager that selects it."""

    def __enter__(self):
        current.append(self)

    def __exit__(self, *_):
        current.pop()


class Array:
    def __init__(self, memory):
        self._memory = memory
        shape, kind, width, device = emulator.describe(memory)
        self.device = Device(device)
        self.shape, self.ndim, self.dtype = tuple(shape), len(shape), np.dtype(f"{kind}{width}")

    def __array_namespace__(self, api_version=None):
        return sys.modules[__name__]

    def __dlpack_device__(self):
        return 2, self.device

    def __dlpack__(self, stream):
        assert stream == 1
        if self.device != current[-1]:  # PyTorch and CuPy refuse in the same way.
            raise BufferError(f"cannot export from GPU {self.device} while GPU {current[-1]} is current")
        return self._memory.__dlpack__()

    def get(self):
        host = np.empty(self.shape, self.dtype)
        emulator.copy(host, self._memory)
        return host

    def tolist(self):
        return self.get().tolist()


def asarray(values, dtype=None, device=0):
    host = np.array(values, dtype, order="C")
    host = host.astype(np.int8) if host.dtype == bool else host
    (memory,) = _core.device_arrays([host.shape], [host.dtype.name], device)
    emulator.copy(memory, host)
    return Array(memory)


def empty(shape, dtype, device):
    array = Array(*_core.device_arrays([shape], [np.dtype(dtype).name], device))
    allocated[id(array)] = array
    return array


def _through_host(function):
    def run(*arguments, **keywords):
        devices = []

        def fetch(value):
            if isinstance(value, list):
                return [fetch(part) for part in value]
            assert not isinstance(value, np.ndarray), "a host array was mixed with device arrays"
            if not isinstance(value, Array):
                return value
            devices.append(value.device)
            return value.get()

        result = function(*map(fetch, arguments), **keywords)
        return asarray(result, device=devices[0]) if np.ndim(result) else result

    return run


from_dlpack = Array
all, any, argmax, astype = map(_through_host, (np.all, np.any, np.argmax, np.astype))
broadcast_to, concat, take, where = map(_through_host, (np.broadcast_to, np.concat, np.take, np.where))
for _name in ("add", "sub", "mul", "eq", "ge", "lt", "and", "getitem"):
    setattr(Array, f"__{_name}__", _through_host(getattr(operator, f"__{_name}__")))
