"""Text from a serial monitor: `label:value` pairs, perhaps after the monitor's clock."""

import re
from collections import Counter

import pandas as pd

from afib.io import limits
from afib.io.parsing.header import Header

_CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?"
_LEADING_CLOCK = re.compile(rf"\s*\[?({_CLOCK})\]?\s*(?:->|[>:,;|])?")
_MARKED_CLOCK = re.compile(rf"^(?:\[({_CLOCK})\]|({_CLOCK}) ?-?>) *", re.MULTILINE)
_PAIR = re.compile(
    r"(?<!\w)([^\W\d][\w ()/µ-]{0,30}?) ?[:=][ \t]*"
    r"([-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
    r"(?: ?(?:[mµμu]?V|[mµμu]?s|m?g|bpm|m/s\^?2|(?:rad|deg)/s)\b(?! ?[:=]))?|nan)(?![\d:])"
)
_MAX_LINE_LENGTH = 2000
_MIN_ROWS = 5
_MIN_LABEL_COUNT = 3  # a label that comes less often is a setting's, above the samples


def _split_line(line: str) -> tuple[str | None, list[tuple[str, str]]]:
    clock = _LEADING_CLOCK.match(line)
    return clock[1] if clock else None, _PAIR.findall(line[:_MAX_LINE_LENGTH], clock.end() if clock else 0)


def matches(lines: list[str]) -> bool:
    """Tell whether most of the later of a text's first lines are such pairs, with no bare numbers beside them."""
    later_lines = [line[:_MAX_LINE_LENGTH] for line in lines[len(lines) // 2 :][-40:]]
    rests = [_PAIR.subn("", _LEADING_CLOCK.sub("", line, count=1)) for line in later_lines]
    count = sum(pair_count > 0 and not re.search(r"\d", rest) for rest, pair_count in rests)
    labels = Counter(label for line in later_lines for label, _ in _split_line(line)[1])
    return count >= max(_MIN_ROWS, len(later_lines) / 2) and max(labels.values(), default=0) >= _MIN_LABEL_COUNT


def read(text: str) -> tuple[pd.DataFrame, Header]:
    """Return a column for each label. A row ends where a label comes again, so a sample may take several lines."""
    lines = [line for line in text.split("\n") if line.strip()]
    parsed = [_split_line(line) for line in lines]
    counts = Counter(label for _, pairs in parsed for label, _ in pairs)
    labels = [label for label, count in counts.items() if count >= _MIN_LABEL_COUNT]
    limits.check_shape(len(labels), len(lines))
    start = next((index for index, (_, pairs) in enumerate(parsed) if pairs and pairs[0][0] in labels), 0)
    rows: list[dict[str, str | None]] = []
    for clock, pairs in parsed[start:]:
        # A line without a value, such as "leads off", stands for a lost sample.
        if not rows or not pairs or len(rows[-1]) == 1 or any(label in rows[-1] for label, _ in pairs):
            rows.append({"": clock})
        rows[-1].update(pairs)
    has_clock = any(clock for clock, _ in parsed[start:])
    frame = pd.DataFrame(rows, columns=[""] * has_clock + labels)
    return frame, Header(names=["clock"] * has_clock + labels, preamble="\n".join(lines[:start]))


def separate_clock(text: str, lines: list[str]) -> str:
    """Make a monitor's clock before plain values, as in "10:00:00.000 -> 460,512", a column like the others."""
    marked = [line for line in lines[len(lines) // 2 :] if _MARKED_CLOCK.match(line)]
    if len(marked) < max(_MIN_ROWS, len(lines) / 4):
        return text
    values = _MARKED_CLOCK.sub("", marked[-1])
    separator = next((mark for mark in "\t;," if mark in values), " ")
    return _MARKED_CLOCK.sub(lambda clock: (clock[1] or clock[2]).split(" ")[-1].replace(",", ".") + separator, text)
