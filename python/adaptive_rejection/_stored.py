"""Pickles and copies. They outlive releases, so change what one holds only with a new version, and
go on reading the old."""

from typing import Any, ClassVar

from ._errors import Error

_PACKAGE = "adaptive_rejection"


class Stored:
    """Pickled as a dictionary: its version, what `_save` gives, and the user's attributes."""

    _VERSION: ClassVar[int] = 1
    _OWN_ATTRIBUTES: ClassVar[set[str]]

    def _save(self) -> dict[str, Any]:
        raise NotImplementedError

    def _load(self, saved: dict[str, Any]) -> None:
        """It must not use a saved function, which may not have been restored yet."""
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        kind = type(self)
        is_ours = kind.__module__.startswith(f"{_PACKAGE}.")
        return _blank, (kind.__name__ if is_ours else kind,), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        others = {key: vars(self)[key] for key in vars(self).keys() - self._OWN_ATTRIBUTES}
        return {"version": self._VERSION, **self._save(), **({"others": others} if others else {})}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        name = type(self).__name__
        try:
            if saved["version"] in range(1, self._VERSION + 1):
                vars(self).update(saved.get("others", {}))
                return self._load(saved)
            if not saved["version"] > self._VERSION:
                raise ValueError(f"there is no version {saved['version']}")
        except (LookupError, TypeError, ValueError, OverflowError) as error:
            raise Error(f"this saved {name} is damaged ({error!r}); make a new one") from error
        raise Error(f"this {name} was saved by a newer release; upgrade adaptive-rejection")


def _blank(kind: str | type) -> Any:
    """An object for a pickle to fill in. Pickles name this, and no private module that may move."""
    return object.__new__(getattr(__import__(_PACKAGE), kind) if isinstance(kind, str) else kind)


_blank.__module__ = _PACKAGE
