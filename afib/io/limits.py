"""How much afib will read. Each limit is checked before the memory is taken; see docs/formats.md."""

from afib.errors import AfibError

MAX_BYTES = 1024 * 2**20  # all files of a recording, and again after unpacking
MAX_FILES = 1000
MAX_COLLECTION = 20_000  # files for Batch or the Lab
MAX_GAP = 20  # grid points for each real sample, past which a time must be wrong
MAX_COMPRESSION = 500  # unpacked over packed size; sensor data reaches about 20
MAX_JSON_DEPTH = 32
MAX_ANNOTATION_BYTES = 32 * 2**20  # a week of beats takes about 2 MB
MAX_CHANNELS = 256
MAX_SAMPLES = 300_000_000  # over all channels: 48 h of three leads at 500 Hz is 259 million
MAX_RATE_HZ = 20_000.0
MAX_DURATION_S = 31 * 86400.0

_SHORTEN = "Export a shorter part, or fewer channels."


def check_bytes(size: int, what: str = "The recording") -> None:
    if size > MAX_BYTES:
        raise AfibError(f"{what} takes {size / 2**20:,.0f} MB; the limit is {MAX_BYTES // 2**20:,} MB. {_SHORTEN}")


def check_files(count: int, limit: int = MAX_FILES) -> None:
    if count > limit:
        raise AfibError(f"There are {count:,} files; the limit is {limit:,}. Give only the files that are needed.")


def check_shape(channels: int, samples: float = 0) -> None:
    if channels > MAX_CHANNELS:
        raise AfibError(f"The file has {channels:,} channels; the limit is {MAX_CHANNELS}. Export fewer.")
    if channels * samples > MAX_SAMPLES:
        raise AfibError(f"The file claims {channels * samples:,.0f} samples; the limit is {MAX_SAMPLES:,}. {_SHORTEN}")


def check_duration(seconds: float) -> None:
    if not seconds <= MAX_DURATION_S:
        raise AfibError(
            f"The recording would last {seconds / 86400:.3g} days; the limit is {MAX_DURATION_S / 86400:.0f}. "
            "Check its times and their unit, or export a shorter part."
        )
