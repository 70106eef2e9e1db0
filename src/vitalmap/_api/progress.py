"""The progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpq

from .._effort import watching
from .._model.wording import counted


@contextmanager
def _bar() -> Iterator[Any]:
    """A bar on standard error that appears after half a second, and goes when the work ends."""
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # A second thread would keep workers from being forked.

    layout = "{percentage:3.0f}% of {desc} |{bar}| {elapsed}{postfix}"
    with Bar(total=1.0, bar_format=layout, leave=False, delay=0.5, miniters=0, dynamic_ncols=True) as bar:
        yield bar


@contextmanager
def progress_bar() -> Iterator[Callable[[float, int, mpq], None]]:
    """That of a solve."""
    with _bar() as bar:
        bar.set_description_str("the map", False)

        def show(share: float, cells: int, worst: mpq) -> None:
            bar.set_postfix_str(
                f"{counted(cells, 'cell')}, {int(worst * 1000) / 10}% proven on the rest", False
            )
            bar.update(min(share, 1.0) - bar.n)

        yield show


@contextmanager
def report_progress(is_shown: bool) -> Iterator[None]:
    """Within this, a bar follows the stages of the reports that are written."""
    if not is_shown:
        yield
        return
    with _bar() as bar:

        def show(stage: str, share: float) -> None:
            bar.set_description_str(stage, False)
            bar.update(min(share, 1.0) - bar.n)

        with watching(show):
            yield
