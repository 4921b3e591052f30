"""How much afib will read. Each limit is checked before the memory is taken; see docs/formats.md."""

from afib.errors import AfibError
from afib.io.phrases import FILE, Phrases

MAX_BYTES = 1024 * 2**20  # all files of a recording, and again after unpacking
MAX_FILES = 1000
MAX_COLLECTION_FILES = 20_000  # for Batch or the Lab
MAX_GRID_POINTS_PER_SAMPLE = 20  # with more gap than this, a time must be wrong
MAX_COMPRESSION_RATIO = 500  # unpacked over packed size; sensor data reaches about 20
MAX_JSON_DEPTH = 32
MAX_ANNOTATION_BYTES = 32 * 2**20  # a week of beats takes about 2 MB
MAX_CHANNELS = 256
MAX_SAMPLES = 300_000_000  # over all channels: 48 h of three leads at 500 Hz is 259 million
MAX_RATE_HZ = 20_000.0
MAX_DURATION_S = 31 * 86400.0

_LESS_DATA = "a shorter part, or fewer channels"


def check_bytes(size: int, subject: str = "The recording") -> None:
    if size > MAX_BYTES:
        raise AfibError(
            f"{subject} takes {size / 2**20:,.0f} MB; the limit is {MAX_BYTES // 2**20:,} MB. Export {_LESS_DATA}."
        )


def check_file_count(count: int, limit: int = MAX_FILES) -> None:
    if count > limit:
        raise AfibError(f"There are {count:,} files; the limit is {limit:,}. Give only the files that are needed.")


def check_shape(channels: int, samples: float = 0, phrases: Phrases = FILE) -> None:
    if channels > MAX_CHANNELS:
        raise AfibError(
            f"The {phrases.noun} has {channels:,} channels; the limit is {MAX_CHANNELS}. {phrases.supply} fewer."
        )
    if channels * samples > MAX_SAMPLES:
        raise AfibError(
            f"The {phrases.noun} claims {channels * samples:,.0f} samples; the limit is {MAX_SAMPLES:,}. "
            f"{phrases.supply} {_LESS_DATA}."
        )


def check_duration(duration_s: float, phrases: Phrases) -> None:
    if not duration_s <= MAX_DURATION_S:  # NaN fails too
        raise AfibError(
            f"The recording would last {duration_s / 86400:.3g} days; the limit is {MAX_DURATION_S / 86400:.0f}. "
            f"Check its times and their unit, or {phrases.supply.lower()} a shorter part."
        )
