"""Progress bars, by tqdm."""

from typing import Any


class Bars:
    """One bar for each stage of a run."""

    def __init__(self) -> None:
        try:
            from tqdm.auto import tqdm  # type: ignore[import-untyped]
        except ImportError as error:
            raise ImportError(
                "`progress=True` needs tqdm: install adaptive-rejection[progress]"
            ) from error
        self._make = tqdm
        self._bars: dict[str, Any] = {}

    def report(self, stage: str, done: int, total: int) -> None:
        if stage not in self._bars:
            self._bars[stage] = self._make(desc=stage, total=total, unit=" sweeps")
        bar = self._bars[stage]
        bar.update(done - bar.n)
        if done == total:
            bar.close()

    def close(self) -> None:
        for bar in self._bars.values():
            bar.close()
