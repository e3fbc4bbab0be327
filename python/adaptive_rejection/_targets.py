"""From what the user gives as a target, to the function that the compiled part calls."""

from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from . import _arguments, _compiled, _core, _distributions, _integers
from ._arguments import Settings
from ._errors import invalid


@dataclass(frozen=True)
class Kind:
    """What a target is a function of."""

    log: str
    """The name of the argument, and of the method that gives the log."""
    plain: str
    """The name of the method that gives the density or the mass."""
    signatures: list[str]
    entry_points: str
    plain_entry_point: str


_C = _compiled.SIGNATURES
REAL = Kind("logpdf", "pdf", _C[:2], "`Sampler` or `draw`", "`Sampler.from_density`")
INTEGER = Kind(
    "logpmf", "pmf", _C[:4], "`DiscreteSampler` or `draw_discrete`", "`DiscreteSampler.from_mass`"
)
VECTOR = Kind("logpdf", "pdf", _C[4:6], "`Chain`", "")
# The default of `args`, which a single step tells by its identity, as that costs it least.
NO_ARGS = ()
# What `usual` has given for compiled functions of a float and of an integer, by their `id`. The
# binding looks here first. Each entry keeps its function alive, so the `id` cannot be reused.
KNOWN: tuple[dict[int, Any], dict[int, Any]] = {}, {}
_MOST_KNOWN = 64


@dataclass(frozen=True)
class Source:
    """A target as the user gave it."""

    function: Any
    derivative: Any = None
    is_plain: bool = False
    """Whether it was given as a density or a mass, and not as its log."""
    vectorized: bool | None = None
    args: tuple[Any, ...] = ()
    """What follows the place in each call of the function and the derivative."""

    def __post_init__(self) -> None:
        if not isinstance(self.args, tuple):
            raise TypeError("`args` must be a tuple")

    @staticmethod
    def of(function: Any, args: Any, derivative: Any = None, **others: Any) -> "Source":
        """A SciPy family is frozen with the `args`, so that its support and CDF have them too."""
        args = _as_tuple(args)
        if args and derivative is None and _distributions.is_family(function):
            function, args = function(*args), ()
        return Source(function, derivative, args=args, **others)

    def prepare(self, kind: Kind, settings: Settings | None = None) -> _core.Target:
        """The target, which owns the very objects that are called. The `settings` are checked."""
        name, function, is_plain = self._method(kind)
        value = self._owned(name, function, kind)
        slope = (
            None if self.derivative is None else self._owned("derivative", self.derivative, kind)
        )
        vectorized = self.vectorized
        if vectorized and any(each and each[1] for each in (value, slope)):
            raise invalid("vectorized", vectorized, "a compiled function takes one number")
        if vectorized is None and not _distributions.is_scipys(_owner(function)):
            vectorized = False
        # Only a scan, which any shape has, goes far from the mass.
        if kind is INTEGER and settings and settings[-1] and value[1] is None:
            if vectorized:
                value = _integers.Unwrapped(value[0]), None
            elif vectorized is False:
                value = _integers.WhileCheap(value[0], _arguments.pair(settings[0]), is_plain), None
        return _core.Target(
            value, slope, is_plain, vectorized, _distributions.is_built_in(_owner(function))
        )

    def could_take_arrays(self, kind: Kind) -> bool:
        """Whether it is Python code, and neither the user nor a trial has decided that."""
        if self.vectorized is not None or self.function is None:
            return False
        name, function, _ = self._method(kind)
        is_tried = _distributions.is_scipys(_owner(function))
        return not is_tried and _compiled.read(name, function, kind.signatures) is None

    def _owned(self, name: str, function: Any, kind: Kind) -> tuple[Any, Any]:
        """What to call, with its signature, address and data if it is compiled."""
        requirement = f"it must be a function, or have the method `{name}`"
        return _owned(name, function, self.args, kind.signatures, requirement)

    def _method(self, kind: Kind) -> tuple[str, Any, bool]:
        """The function to call, with its name, and whether it is plain. A property is read once."""
        given, name = self.function, kind.plain if self.is_plain else kind.log
        if kind is not VECTOR:
            other = INTEGER if kind is REAL else REAL
            if _distributions.is_discrete(given) is (kind is REAL):
                raise invalid(name, given, f"a function of that kind is for {other.entry_points}")
        # A log does not underflow, but a derivative is that of what the user has named.
        names = [kind.log] if not self.is_plain or self.derivative is None else []
        for method in names + [kind.plain] * self.is_plain:
            if (function := getattr(given, method, None)) is not None:
                return name, function, method == kind.plain
        own_name = getattr(getattr(given, "func", given), "__name__", None)
        if self.is_plain and own_name == kind.log and hasattr(_owner(given), kind.plain):
            raise invalid(name, given, f"that is a log already; pass it to {kind.entry_points}")
        is_kde = own_name == "evaluate" and _compiled.is_a(_owner(given), "gaussian_kde")
        is_twin = is_kde or own_name == kind.plain and hasattr(_owner(given), kind.log)
        if not self.is_plain and (is_twin or not callable(given) and hasattr(given, kind.plain)):
            remedy = f", or use {kind.plain_entry_point}" if kind.plain_entry_point else ""
            raise invalid(name, given, f"that is not a log; pass a `{kind.log}`{remedy}")
        return name, given, self.is_plain

    def settings(self, kind: Kind, given: Settings) -> Settings:
        """The settings checked, within the target's own support if it has one."""
        check_promise(self.derivative, any_shape=given[-1])
        is_object = hasattr(self.function, kind.log) or self.is_plain
        own = _distributions.support(kind.log, self.function) if is_object else None
        return _arguments.settings(given, own, is_discrete=kind is INTEGER)


def _owner(function: Any) -> Any:
    """The object whose method this is, through any `functools.partial`."""
    return getattr(getattr(function, "func", function), "__self__", None)


def _as_tuple(args: Any) -> tuple[Any, ...]:
    """As in SciPy, anything but a tuple is one argument."""
    return args if isinstance(args, tuple) else (args,)


def with_args(function: Callable[..., Any], args: Any) -> Callable[..., Any]:
    """The function, with `args` after the arguments that the library gives it."""
    extra = _as_tuple(args)
    return (lambda *given: function(*given, *extra)) if extra else function


def check_promise(derivative: Any, any_shape: Any) -> None:
    if derivative is not None and any_shape:
        requirement = "a derivative promises log-concavity; drop one of them"
        raise invalid("any_shape", any_shape, requirement)


def _owned(
    name: str, function: Any, args: tuple[Any, ...], signatures: list[str], requirement: str
) -> tuple[Any, Any]:
    compiled = _compiled.read(name, function, signatures)
    if compiled is None and not callable(function):
        raise invalid(name, function, requirement)
    if compiled and args:
        requirement = "a compiled function takes none; give data to a `LowLevelCallable`"
        raise invalid("args", args, requirement)
    return with_args(function, args), compiled


def for_many(name: str, function: Any, args: Any) -> tuple[Any, Any]:
    """What to call on places and indices, with its signature, address and data if compiled."""
    requirement = "it must be a function of two arrays, places and indices"
    signatures = _C[6:] if name == INTEGER.log else _C[6:8]
    return _owned(name, function, _as_tuple(args), signatures, requirement)


def usual(name: str, function: Any) -> tuple[Any, Any] | None:
    """The same for a single step's argument of this `name`, if it is simply a function. None if it
    may be a distribution or its density, which a `Source` tells at many times the cost."""
    if hasattr(function, "logpdf") or hasattr(function, "logpmf"):
        return None
    kind = INTEGER if name == INTEGER.log else REAL
    compiled = _compiled.read(name, function, kind.signatures)
    own_name = getattr(getattr(function, "func", function), "__name__", None)
    if not compiled and (not callable(function) or own_name in ("pdf", "pmf", "evaluate")):
        return None
    if compiled or _compiled.is_a(function, "CPUDispatcher"):
        known = KNOWN[kind is INTEGER]
        if len(known) >= _MOST_KNOWN:
            known.clear()
        known[id(function)] = function, compiled
    return function, compiled


def for_one_step(function: Any, args: Any, derivative: Any = None) -> tuple[Any, Any]:
    """A function and its derivative with their `args`. Plain functions stay so, for speed."""
    if _is_plain(function) and (derivative is None or _is_plain(derivative)):
        return with_args(function, args), derivative and with_args(derivative, args)
    return Source.of(function, args, derivative), None


def _is_plain(function: Any) -> bool:
    """Whether wrapping it would hide nothing. SciPy's methods take arrays, and may be densities."""
    if type(function) is FunctionType:
        return True
    return _core.wraps_a_function(function) and not _distributions.is_scipys(_owner(function))
