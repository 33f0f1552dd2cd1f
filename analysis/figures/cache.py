"""Keeps drawn figures, so that a change of prose redraws none."""

import hashlib
import os
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from analysis.figures.chart import Chart
from analysis.figures.system_fonts import fonts_for


@cache
def _drawing_code() -> bytes:
    """Changes with the code that draws, so that an upgrade never serves an old picture."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    code = b"".join(source.read_bytes() for source in sources)
    return hashlib.sha256(code + version("matplotlib").encode()).digest()


class FigureCache:
    """Drawings by a hash of what they show: in `folder` if one is given, else in memory.

    The folder holds results, so it belongs with the uploads. It can be emptied at any time.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.drawn = 0
        self._kept: dict[str, bytes] = {}

    def get(self, subject: Chart, file_format: Literal["svg", "png"] = "svg") -> bytes:
        # A font that was installed since the last drawing changes it.
        fonts = fonts_for(repr(subject))
        digest = hashlib.sha256(_drawing_code() + ascii((subject, fonts)).encode()).hexdigest()
        name = f"{digest}.{file_format}"
        if self.folder is None:
            if name not in self._kept:
                self._kept[name] = self._draw(subject, file_format)
            return self._kept[name]
        try:
            return (self.folder / name).read_bytes()
        except FileNotFoundError:
            data = self._draw(subject, file_format)
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        handle, temporary = tempfile.mkstemp(dir=self.folder)
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        Path(temporary).replace(self.folder / name)
        return data

    def _draw(self, subject: Chart, file_format: Literal["svg", "png"]) -> bytes:
        # Importing Matplotlib takes longer than reading every figure of a report from the cache.
        from analysis.figures.drawing import draw_chart

        self.drawn += 1
        return draw_chart(subject, file_format)
