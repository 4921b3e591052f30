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

_MAX_LINES = 700_000
_MAX_DRAWING_BYTES = 48 * 2**20
_MAX_PAGES = 100
_MAX_DRAWINGS = 20_000
_NUMBER = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,3})?) ?"
_MM_PER = r"(?:mm|мм|毫米) ?/ ?"
_CAPTION_PATTERNS = {
    "speeds": rf"{_NUMBER}{_MM_PER}(?:s|\u0441|秒)",
    "gains": rf"{_NUMBER}{_MM_PER}(?:mv|мв|毫伏)",
    "rates": rf"{_NUMBER}(?:hz|гц|赫)",
}
_LEAD_NAME = re.compile(r"D?I{1,3}|aV[RLF]|V[1-6]", re.IGNORECASE)  # lead II is DII in Romance languages


class _TooLargeError(Exception):
    pass


class _StrokeCollector(PDFPageAggregator):
    """Keeps each stroked line as its page, its pen, and its two ends."""

    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.lines = array("d")
        self.pens: dict[tuple[str, float], int] = {}
        self.picture_count = 0
        # What has been handed over for drawing so far.
        self.line_count = 0
        self.byte_count = 0
        self.drawing_count = 0

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]) -> None:
        if not stroke:
            return
        pen = self.pens.setdefault((str(gstate.scolor), round(gstate.linewidth, 2)), len(self.pens))
        a, b, c, d, e, f = self.ctm  # the transformation matrix, named as in the PDF standard
        previous_point = None
        for operator, *numbers in path:
            if numbers:
                x, y = numbers[-2:]
                point = a * x + c * y + e, b * x + d * y + f
                if operator == "l" and previous_point:
                    self.lines.extend((self.pageno, pen, *previous_point, *point))
                previous_point = point

    def render_image(self, name: str, stream: Any) -> None:
        self.picture_count += 1


class _BoundedInterpreter(PDFPageInterpreter):
    """Counts what a page or a nested drawing holds before any of it is drawn."""

    def execute(self, streams: Sequence[object]) -> None:
        device: Any = self.device
        for stream in streams:
            data = stream_value(stream).get_data()
            device.line_count += sum(
                data.count(operator + end) for operator in (b" l", b" c", b" re") for end in (b" ", b"\n", b"\r")
            )
            device.byte_count += len(data)
            device.drawing_count += 1
            if (
                device.line_count > _MAX_LINES
                or device.byte_count > _MAX_DRAWING_BYTES
                or device.drawing_count > _MAX_DRAWINGS
            ):
                raise _TooLargeError
        super().execute(streams)


def _iterate_letters(item: Any) -> Iterator[LTChar]:
    for part in item:
        if isinstance(part, LTChar):
            yield part
        elif isinstance(part, LTContainer):
            yield from _iterate_letters(part)


def _join_phrases(page: Any) -> list[tuple[str, float, float]]:
    """Join letters that follow each other closely. Returns each phrase, and where it starts."""
    phrases: list[tuple[str, float, float]] = []
    previous_point = None
    for letter in _iterate_letters(page):
        x, y, size = (letter.x0 + letter.x1) / 2, (letter.y0 + letter.y1) / 2, max(letter.width, letter.height)
        if previous_point and np.hypot(x - previous_point[0], y - previous_point[1]) < 1.3 * size:
            text, start_x, start_y = phrases[-1]
            phrases[-1] = (text + letter.get_text(), start_x, start_y)
        else:
            phrases.append((letter.get_text(), x, y))
        previous_point = x, y
    return phrases


def convert(path: Path) -> Iterator[tuple[str, object]]:
    resources = PDFResourceManager()
    device, text, leads = _StrokeCollector(resources), "", []
    try:
        with path.open("rb") as file:
            for number, page in enumerate(PDFPage.get_pages(file), 1):
                if number > _MAX_PAGES:
                    raise _TooLargeError
                _BoundedInterpreter(resources, device).process_page(page)
                for phrase, x, y in _join_phrases(device.get_result()):
                    text += " " + " ".join(phrase.lower().split())
                    if lead := _LEAD_NAME.fullmatch(phrase.strip()):
                        lead_name = lead[0].upper().removeprefix("D").replace("AV", "aV")
                        leads.append((number, lead_name, x, y))
    except (_TooLargeError, PDFEncryptionError) as error:
        yield "refused.json", "size" if isinstance(error, _TooLargeError) else "password"
        return
    captions = {
        name: [float(number.replace(",", ".")) for number in re.findall(pattern, text)]
        for name, pattern in _CAPTION_PATTERNS.items()
    }
    yield "captions.json", captions | {"leads": leads, "picture_count": device.picture_count}
    yield "lines.npy", np.array(device.lines).reshape(-1, 6)
