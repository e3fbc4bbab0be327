"""Reading the address of a numba cfunc or a `scipy.LowLevelCallable`."""

import ctypes
import dis
from collections.abc import Callable
from typing import Any

from ._errors import invalid

# The compiled part knows a signature by its place in this list.
SIGNATURES = [
    "double (double)",
    "double (double, void *)",
    "double (int64_t)",
    "double (int64_t, void *)",
    "double (int, double *)",
    "double (int, double *, void *)",
    "double (double, int64_t)",
    "double (double, int64_t, void *)",
    "double (int64_t, int64_t)",
    "double (int64_t, int64_t, void *)",
]
_C_NAMES: dict[object, str] = {
    ctypes.c_double: "double",
    ctypes.c_void_p: "void *",
    ctypes.c_int64: "int64_t",
    ctypes.c_int: "int",
    ctypes.POINTER(ctypes.c_double): "double *",
}
_INT64 = "long" if ctypes.sizeof(ctypes.c_long) == 8 else "long long"


def _capsule_function(name: str, result: Any, *others: Any) -> Callable[..., Any]:
    prototype = ctypes.PYFUNCTYPE(result, ctypes.py_object, *others)
    return prototype((f"PyCapsule_{name}", ctypes.pythonapi))


_get_name = _capsule_function("GetName", ctypes.c_char_p)
_get_pointer = _capsule_function("GetPointer", ctypes.c_void_p, ctypes.c_char_p)
_get_context = _capsule_function("GetContext", ctypes.c_void_p)


def is_a(value: Any, *names: str) -> bool:
    """Whether its class or a base has one of these names, which needs no import of SciPy."""
    # A plain loop is the quickest, and a Gibbs loop may ask this for each draw.
    for kind in type(value).__mro__:
        if kind.__name__ in names:
            return True
    return False


def read(name: str, function: Any, signatures: list[str]) -> tuple[int, int, int] | None:
    """A compiled function's signature, address and data, which are valid while it is alive."""
    # A cfunc is callable too, but that would run its Python source.
    if is_a(function, "CFunc"):
        types = function.ctypes.restype, *function.ctypes.argtypes
        result, *arguments = (_C_NAMES.get(each, repr(each)) for each in types)
        signature, address, data = f"{result} ({', '.join(arguments)})", function.address, 0
        if signature.endswith("void *)") and _uses_last_argument(function.__wrapped__):
            requirement = "it has no data to read; pass `LowLevelCallable(function.ctypes, data)`"
            raise invalid(name, function, requirement)
    elif is_a(function, "LowLevelCallable"):
        capsule = tuple.__getitem__(function, 0)
        own_name = _get_name(capsule)
        address, data = _get_pointer(capsule, own_name), _get_context(capsule) or 0
        signature = own_name.decode().replace("long long", _INT64).replace(_INT64, "int64_t")
    else:
        return None
    if signature not in signatures:
        raise invalid(name, signature, f"its C signature must be one of {signatures}")
    return SIGNATURES.index(signature), address, data


def _uses_last_argument(function: Any) -> bool:
    code = function.__code__
    last = code.co_varnames[code.co_argcount - 1]
    used = (step.argval for step in dis.get_instructions(code))
    # From Python 3.13, one instruction may load two names.
    return any(last in (names if isinstance(names, tuple) else [names]) for names in used)
