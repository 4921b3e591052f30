"""The straight strokes of a PDF. Of its text, only the scale, the rate and the names of leads leave this process."""

import io
import re
import zlib
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from pdfminer import pdftypes
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar, LTContainer
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfinterp import LITERAL_FORM, PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, stream_value

_MAX_PAGES = 100
_MAX_UNPACKED_BYTES = 48 * 2**20
# Drawing is counted in words, which are numbers and commands. A line takes three, so this is about 700,000 lines.
_MAX_WORDS = 2_400_000
_WORDS_PER_FORM = 120  # what it costs to start a nested drawing, which allows 20,000
_MAX_FORM_DEPTH = 32
_MAX_RUN_LENGTH_GROWTH = 64
_PREDICTOR_COST = 16  # a predictor is undone byte by byte, so each counts as this many
_NUMBER = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,3})?) ?"
_MM_PER = r"(?:mm|мм|毫米) ?/ ?"
# Each caption's pattern, and its least and greatest value.
_CAPTIONS = {
    "speed": (rf"{_NUMBER}{_MM_PER}(?:s|\u0441|秒)", 5, 100),
    "gain": (rf"{_NUMBER}{_MM_PER}(?:mv|мв|毫伏)", 1, 40),
    "rate": (rf"{_NUMBER}(?:hz|гц|赫)", 1, 9999),
}
_LEAD_NAME = re.compile(r"D?I{1,3}|aV[RLF]|V[1-6]", re.IGNORECASE)  # lead II is DII in Romance languages
_TIME_OF_DAY = re.compile(r"(?<![\d:])\d{1,2}:\d\d(?::\d\d)?(?![\d:])")
_FORM_CALL = re.compile(rb"/([^\s/\[\]()<>]{1,127})\s+Do\b")
_decode_stream = PDFStream.decode


class _TooLargeError(Exception):
    pass


class _Allowance:
    """What is left to unpack and to draw. All of it is counted before anything is drawn."""

    def __init__(self, charge_upload: Callable[[int], None]) -> None:
        self._charge_upload = charge_upload
        self.byte_count = _MAX_UNPACKED_BYTES
        self.word_count = _MAX_WORDS
        self._counts: dict[int | None, tuple[int, Counter[bytes]]] = {}

    def spend(self, byte_count: int = 0, word_count: int = 0) -> None:
        self.byte_count -= byte_count
        self.word_count -= word_count
        if min(self.byte_count, self.word_count) < 0:
            raise _TooLargeError

    def decode(self, stream: PDFStream) -> None:
        """Unpack a stream in place of pdfminer, which does it without a bound. Fonts and indexes count too."""
        data, has_predictor = stream.rawdata or b"", False
        if stream.decipher:
            data = stream.decipher(stream.objid or 0, stream.genno or 0, data, stream.attrs)
        for method, parameters in stream.get_filters():
            data = self._unpack(method, data)
            has_predictor |= bool(parameters and "Predictor" in parameters)
            self.spend(len(data) * (_PREDICTOR_COST if has_predictor else 1))
            self._charge_upload(len(data))
        if has_predictor:
            _decode_stream(stream)
        else:
            stream.data, stream.rawdata = data, None

    def _unpack(self, method: object, data: bytes) -> bytes:
        """Undo one filter, stopping soon after the allowance."""
        if method in pdftypes.LITERALS_FLATE_DECODE:
            inflater = zlib.decompressobj(-zlib.MAX_WBITS)  # without header and checksum, which may be wrong
            try:
                return inflater.decompress(data[2:], self.byte_count + 1)
            except zlib.error:
                return b""  # as pdfminer does, since a damaged font need not cost the trace
        if method in pdftypes.LITERALS_LZW_DECODE:
            unpacked = bytearray()
            for piece in LZWDecoder(io.BytesIO(data)).run():
                unpacked += piece
                if len(unpacked) > self.byte_count:
                    break
            return bytes(unpacked)
        if method in pdftypes.LITERALS_ASCII85_DECODE:
            self.spend(len(data))
            return pdftypes.ascii85decode(data)
        if method in pdftypes.LITERALS_ASCIIHEX_DECODE:
            return pdftypes.asciihexdecode(data)
        if method in pdftypes.LITERALS_RUNLENGTH_DECODE and _MAX_RUN_LENGTH_GROWTH * len(data) < self.byte_count:
            return pdftypes.rldecode(data)
        raise _TooLargeError  # the other filters are for pictures, which are never unpacked

    def count_drawing(self, stream: PDFStream, resources: Any, repeats: int = 1, depth: int = 0) -> None:
        """Count a page's or a form's words, and those of each form as often as it is drawn."""
        if depth > _MAX_FORM_DEPTH:
            raise _TooLargeError
        if stream.objid not in self._counts:
            word_count = _count_words(stream.get_data())
            if word_count > self.word_count:
                raise _TooLargeError
            self._counts[stream.objid] = word_count, Counter(_FORM_CALL.findall(stream.get_data()))
        word_count, calls = self._counts[stream.objid]
        self.spend(word_count=repeats * (word_count + _WORDS_PER_FORM))
        forms = dict_value(dict_value(resources).get("XObject", {}))
        for name, count in calls.items():
            form = stream_value(forms.get(name.decode("latin-1")))
            if form.get("Subtype") is LITERAL_FORM:
                self.count_drawing(form, form.get("Resources") or resources, repeats * count, depth + 1)


def _count_words(data: bytes) -> int:
    """Text is drawn letter by letter, so each of its bytes counts as a word."""
    codes = np.frombuffer(data, np.uint8)
    is_space = codes <= ord(" ")
    word_count = int(np.count_nonzero(is_space[1:] > is_space[:-1])) + sum(map(data.count, b"/[(<"))
    if word_count > _MAX_WORDS:
        return word_count
    text_bytes = sum(len(text.partition(b"ET")[0]) for text in data.split(b"BT", _MAX_WORDS)[1:])
    return max(word_count + text_bytes, len(data) * _MAX_WORDS // _MAX_UNPACKED_BYTES)


class _StrokeCollector(PDFPageAggregator):
    """Keeps each stroked line as its page, its pen, and its two ends."""

    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.lines = array("d")
        self.pens: dict[tuple[str, float], int] = {}
        self.picture_count = 0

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


def _find_captions(page: Any, known_times: list[set[str]]) -> Iterator[tuple[str, object, float, float]]:
    """Yield each caption's kind, value and place. The page's times of day are only numbered, by `known_times`."""
    phrases = _join_phrases(page)
    texts = [" ".join(phrase.lower().split()) + " " for phrase, _, _ in phrases]
    text, ends = "".join(texts), list(accumulate(map(len, texts)))
    for kind, (pattern, least, greatest) in _CAPTIONS.items():
        for match in re.finditer(pattern, text):
            if least <= (value := float(match[1].replace(",", "."))) <= greatest:
                yield kind, value, *phrases[bisect_right(ends, match.start())][1:]
    for phrase, x, y in phrases:
        if lead := _LEAD_NAME.fullmatch(phrase.strip()):
            yield "lead", lead[0].upper().removeprefix("D").replace("AV", "aV"), x, y
    if times := set(_TIME_OF_DAY.findall(text)):
        known_times.append(times)
        yield "times", known_times.index(times), 0, 0


def convert(path: Path, spend: Callable[[int], None]) -> Iterator[tuple[str, object]]:
    resources, allowance = PDFResourceManager(), _Allowance(spend)
    device = _StrokeCollector(resources)
    captions: list[tuple[object, ...]] = []
    known_times: list[set[str]] = []
    try:
        with path.open("rb") as file, patch.object(PDFStream, "decode", lambda stream: allowance.decode(stream)):
            pages = list(islice(PDFPage.get_pages(file), _MAX_PAGES + 1))
            if len(pages) > _MAX_PAGES:
                yield "refused.json", "pages"
                return
            for page in pages:
                for stream in page.contents:
                    allowance.count_drawing(stream_value(stream), page.resources)
            for number, page in enumerate(pages, 1):
                PDFPageInterpreter(resources, device).process_page(page)
                captions += [(number, *caption) for caption in _find_captions(device.get_result(), known_times)]
    except (_TooLargeError, PDFEncryptionError) as error:
        yield "refused.json", "drawing" if isinstance(error, _TooLargeError) else "password"
        return
    yield "captions.json", {"captions": captions, "page_count": len(pages), "picture_count": device.picture_count}
    yield "lines.npy", np.array(device.lines).reshape(-1, 6)
