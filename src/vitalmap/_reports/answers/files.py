"""An answer as a file, in the format that its suffix names."""

import os
from pathlib import Path

from ..._io.files.atomic import replacing
from ..._io.files.csv_writer import write_csv
from ..._io.options import Note
from ..formats import check_format
from .presentation import Presentation


def write_answer(answer: Presentation, path: str | os.PathLike[str], note: Note) -> None:
    """The suffix is one of the `SUFFIXES`."""
    check_format(answer.problem, path)
    if (suffix := Path(path).suffix.lower()) == ".csv":
        write_csv(path, *answer.table())
        return
    if suffix == ".html":
        from ..page import answer_page

        content = answer_page(answer).encode()
    elif suffix == ".geojson":
        from ..geojson import answer_geojson

        content = answer_geojson(answer, note).encode()
    else:
        from ..plots.sheet import encoded
        from .figures import draw

        content = encoded(draw(answer), suffix[1:])
    with replacing(path) as stream:
        stream.write(content)
