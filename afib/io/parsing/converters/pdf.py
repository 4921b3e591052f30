"""The straight strokes of a PDF. Of its text, only the scale, the rate and the names of leads leave this process."""

import re
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar, LTContainer
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import stream_value

_MOST_LINES, _MOST_BYTES, _MOST_PAGES, _MOST_DRAWINGS = 700_000, 48 * 2**20, 100, 20_000
_NUMBER, _MM = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,3})?) ?", r"(?:mm|мм|毫米) ?/ ?"
_FACTS = {
    "speeds": rf"{_NUMBER}{_MM}(?:s|\u0441|秒)",
    "gains": rf"{_NUMBER}{_MM}(?:mv|мв|毫伏)",
    "rates": rf"{_NUMBER}(?:hz|гц|赫)",
}
_LEAD = re.compile(r"D?(I{1,3})|(aV[RLF])|(V[1-6])", re.IGNORECASE)


class _TooMuchError(Exception):
    pass


class _Strokes(PDFPageAggregator):
    """Keeps each stroked line as its page, its pen, and its two ends."""

    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.lines, self.pictures = array("d"), 0
        self.pens: dict[tuple[str, float], int] = {}
        self.work = np.zeros(3, int)

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]) -> None:
        if not stroke:
            return
        pen = self.pens.setdefault((str(gstate.scolor), round(gstate.linewidth, 2)), len(self.pens))
        (a, b, c, d, e, f), last = self.ctm, None
        for operator, *numbers in path:
            if numbers:
                x, y = numbers[-2:]
                point = a * x + c * y + e, b * x + d * y + f
                if operator == "l" and last:
                    self.lines.extend((self.pageno, pen, *last, *point))
                last = point

    def render_image(self, name: str, stream: Any) -> None:
        self.pictures += 1


class _Bounded(PDFPageInterpreter):
    """Counts what a page or a nested drawing holds before any of it is drawn."""

    def execute(self, streams: Sequence[object]) -> None:
        device: Any = self.device
        for stream in streams:
            data = stream_value(stream).get_data()
            lines = sum(
                data.count(operator + end) for operator in (b" l", b" c", b" re") for end in (b" ", b"\n", b"\r")
            )
            device.work += (lines, len(data), 1)
            if (device.work > (_MOST_LINES, _MOST_BYTES, _MOST_DRAWINGS)).any():
                raise _TooMuchError
        super().execute(streams)


def _letters(item: Any) -> Iterator[LTChar]:
    for part in item:
        if isinstance(part, LTChar):
            yield part
        elif isinstance(part, LTContainer):
            yield from _letters(part)


def _phrases(page: Any) -> list[tuple[str, float, float]]:
    """Join letters that follow each other closely. Returns each phrase, and where it starts."""
    phrases: list[tuple[str, float, float]] = []
    last = None
    for letter in _letters(page):
        x, y, size = (letter.x0 + letter.x1) / 2, (letter.y0 + letter.y1) / 2, max(letter.width, letter.height)
        if last and np.hypot(x - last[0], y - last[1]) < 1.3 * size:
            phrases[-1] = (phrases[-1][0] + letter.get_text(), *phrases[-1][1:])
        else:
            phrases.append((letter.get_text(), x, y))
        last = x, y
    return phrases


def convert(path: Path) -> Iterator[tuple[str, object]]:
    resources = PDFResourceManager()
    device, text, leads = _Strokes(resources), "", []
    try:
        with path.open("rb") as file:
            for number, page in enumerate(PDFPage.get_pages(file), 1):
                if number > _MOST_PAGES:
                    raise _TooMuchError
                _Bounded(resources, device).process_page(page)
                for phrase, x, y in _phrases(device.get_result()):
                    text += " " + " ".join(phrase.lower().split())
                    if lead := _LEAD.fullmatch(phrase.strip()):
                        leads.append((number, lead[lead.lastindex or 0].upper().replace("AV", "aV"), x, y))
    except (_TooMuchError, PDFEncryptionError) as error:
        yield "refused.json", "size" if isinstance(error, _TooMuchError) else "password"
        return
    facts = {name: [float(n.replace(",", ".")) for n in re.findall(pattern, text)] for name, pattern in _FACTS.items()}
    yield "facts.json", facts | {"leads": leads, "pictures": device.pictures}
    yield "lines.npy", np.array(device.lines).reshape(-1, 6)
