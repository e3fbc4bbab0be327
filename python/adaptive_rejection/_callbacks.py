"""The user's functions, in the form that the compiled part calls."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InvalidReturn, invalid

# A Python function, or a compiled one's signature (as its place in the list), address and data.
Callback = Callable[[Any], Any] | tuple[int, int, int]

_SIGNATURES = [
    "double (double)",
    "double (double, void *)",
    "double (int64_t)",
    "double (int, double *)",
    "double (int, double *, void *)",
]
REAL, INTEGER, VECTOR = _SIGNATURES[:2], _SIGNATURES[:3], _SIGNATURES[3:]

_C_NAMES: dict[object, str] = {
    ctypes.c_double: "double",
    ctypes.c_void_p: "void *",
    ctypes.c_int64: "int64_t",
    ctypes.c_int: "int",
    ctypes.POINTER(ctypes.c_double): "double *",
}


def prepare(name: str, function: Any, signatures: list[str]) -> Callback:
    """The caller must keep `function` alive for as long as the result is used."""
    compiled = _compiled(function)
    if compiled is None:
        if not callable(function):
            requirement = f"it must be a function, or have the method `{name}`"
            if hasattr(function, "logpmf"):
                requirement += "; for integers, use `DiscreteSampler` or `draw_discrete`"
            elif hasattr(function, "logpdf"):
                requirement += "; for a density, use `Sampler` or `draw`"
            raise invalid(name, function, requirement)
        callback: Callback = function
        return callback
    signature, address, data = compiled
    if signature not in signatures:
        raise invalid(name, signature, f"its C signature must be one of {signatures}")
    return _SIGNATURES.index(signature), address, data


def _compiled(function: Any) -> tuple[str, int, int] | None:
    """The C signature, address and data of a numba cfunc or a LowLevelCallable."""
    kind = type(function).__name__
    # A cfunc is callable too, but that would run its Python source.
    if kind == "CFunc":
        types = function.ctypes.restype, *function.ctypes.argtypes
        result, *arguments = (_C_NAMES.get(each, repr(each)) for each in types)
        return f"{result} ({', '.join(arguments)})", function.address, 0
    if kind == "LowLevelCallable":
        capsule, pointer = tuple.__getitem__(function, 0), ctypes.c_void_p
        address = ctypes.PYFUNCTYPE(pointer, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        data = ctypes.PYFUNCTYPE(pointer, ctypes.py_object)(
            ("PyCapsule_GetContext", ctypes.pythonapi)
        )
        signature = function.signature
        return signature, address(capsule, signature.encode()), data(capsule) or 0
    return None


def as_number(value: Any) -> float:
    """What a target returned, if that is not a float already."""
    array = np.asarray(value)
    if array.size == 1 and (
        array.dtype.kind in "fiu"
        or hasattr(type(array.item()), "as_integer_ratio")
        and array.dtype.kind == "O"
    ):
        return float(array.item())
    raise InvalidReturn(f"the target must return one real number, not {value!r}", value=value)
