"""The progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gmpy2 import mpq

from .._model.wording import counted


@contextmanager
def progress_bar() -> Iterator[Callable[[float, int, mpq], None]]:
    """A bar on standard error that appears after half a second, and goes when the run ends."""
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # A second thread would keep workers from being forked.

    layout = "{percentage:3.0f}% of the map |{bar}| {elapsed}{postfix}"
    with Bar(total=1.0, bar_format=layout, leave=False, delay=0.5, miniters=0, dynamic_ncols=True) as bar:

        def show(share: float, cells: int, worst: mpq) -> None:
            bar.set_postfix_str(
                f"{counted(cells, 'cell')}, {int(worst * 1000) / 10}% proven on the rest", False
            )
            bar.update(min(share, 1.0) - bar.n)

        yield show
