"""Each figure of a document as SVG and PNG, in one archive."""

import zipfile
from io import BytesIO
from typing import Literal

from analysis.figures.cache import FigureCache
from analysis.figures.chart import Chart
from reports.document.model import Document, Figure
from reports.document.numbering import number
from reports.document.text import plain

_FORMATS: tuple[Literal["svg", "png"], ...] = ("svg", "png")


def figures_zip(document: Document, figures: FigureCache) -> bytes:
    numbering = number(document)
    files: dict[str, bytes] = {}
    captions = []
    for figure in (block for block in document.walk() if isinstance(block, Figure)):
        charts = [sheet for sheet in figure.sheets if isinstance(sheet, Chart)]
        for index, chart in enumerate(charts, 1):
            # The kind of figure is our own word, so no name can reach a file's name.
            name = f"figure-{numbering.numbers[figure.key]:0>2}-{figure.key.split(':')[1]}"
            name += f"-{index}" * (len(charts) > 1)
            files |= {f"{name}.{kind}": figures.get(chart, kind) for kind in _FORMATS}
            captions.append(f"{name}: {plain(figure.caption, numbering.labels)}\n")
    files["captions.txt"] = "".join(captions).encode()
    out = BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            packing = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), data, packing)
    return out.getvalue()
