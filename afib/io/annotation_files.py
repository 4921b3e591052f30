"""Tell a WFDB annotation file by its content, whatever it is called.

Such a file is a series of 16-bit words, each a code in its upper six bits and a number in the rest, and ends in 0.
"""

from pathlib import PurePosixPath

import numpy as np

from afib.io import limits

STANDARD_SUFFIXES = (".atr", ".qrs")
OWN_SUFFIXES = (".reader", ".afib")  # of afib's exports, the corrected one first
OWN_NOTE = "Made by afib; not reference labels"  # at the start of each, so that renaming one does not hide that
_OTHER_SUFFIXES = (".hea", ".dat", ".mat")
_LAST_EVENT_CODE = 49
_SKIP_CODE = 59
_NOTE_CODE = 63  # the codes between it and the last set a field of an annotation
_INSPECTED_WORDS = 20_000
_MAX_TEXT_FRACTION = 0.9  # of the bytes; any letters would pass for annotations
_INSPECTED_OWN_BYTES = 512


def is_annotation_file(name: str, content: bytes) -> bool:
    suffix = PurePosixPath(name).suffix.lower()
    return suffix in STANDARD_SUFFIXES or (suffix not in _OTHER_SUFFIXES and _has_annotation_words(content))


def is_own_export(name: str, content: bytes) -> bool:
    return name.lower().endswith(OWN_SUFFIXES) or OWN_NOTE.encode() in content[:_INSPECTED_OWN_BYTES]


def _has_annotation_words(content: bytes) -> bool:
    if len(content) % 2 or len(content) > limits.MAX_ANNOTATION_BYTES or not content.endswith(b"\0\0"):
        return False
    words = np.frombuffer(content, "<u2")[:_INSPECTED_WORDS].tolist()
    index = event_count = empty_count = 0
    while index < len(words) and words[index]:
        code, number = divmod(words[index], 1024)
        if _LAST_EVENT_CODE < code < _SKIP_CODE or (code == _NOTE_CODE and number > 255):
            return False
        event_count += 0 < code <= _LAST_EVENT_CODE
        empty_count += code == 0
        index += 1 + {_SKIP_CODE: 2, _NOTE_CODE: (number + 1) // 2}.get(code, 0)
    ends_rightly = index >= _INSPECTED_WORDS or (index < len(words) and not content[2 * index :].strip(b"\0"))
    text_bytes = sum(ord(" ") <= byte <= ord("~") or byte in b"\t\r\n" for byte in content[: 2 * index])
    return ends_rightly and event_count > empty_count and text_bytes < _MAX_TEXT_FRACTION * 2 * index
