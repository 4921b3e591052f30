"""What a file states beside its samples, as keys and values: their rate, unit, scale and kind."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from afib.io import vocabulary
from afib.io.vocabulary import SECONDS_PER_UNIT


class Fact(NamedTuple):
    """A value under a key. `owner` is the keys above that. Both are in plain words."""

    key: str
    value: float | str | tuple[str, ...]
    owner: str = ""


Facts: TypeAlias = Sequence[Fact]

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)[\s,]*([^\d\s,]\S*)?\s*")
_RATE_KEY = re.compile(r".*(sampl\w* ?(rate|freq\w*)|log ?freq\w*).*|(\w+ )?(fs|sfreq|srate|samples per second)( hz)?")
_BARE_RATE_KEY = re.compile(r"(ecg |ekg )?(rate|freq|frequency|sr|hz)( in)?( k?hz)?")
_PERIOD_KEY = re.compile(
    r"(?:(?:\w+ )?sampl(?:e|ing) ?(?:interval|period|time)|(?:time ?)?(?:interval|period)|time ?step|dt|delta ?[tx])"
    r"(?: in)?(?: (\w+))?"
)
_FACTOR_KEY = re.compile(r"(scal(e|ing) ?)?factor|scal(e|ing)|multiplier|lsb|conversion factor")
_DIVISOR_KEY = re.compile(r"(adc )?gain|divisor|divider")
_LABEL_KEY = re.compile(
    r"((lead|channel|signal|sensor|data) ?)?(name|label|type|title)|lead|channel|signal|sensor|axis"
)
_CODE_KEY = re.compile(r"text|display|code")
_LEAD = re.compile(r"(?:^|lead |(?:ecg|ekg)\b.* )(i{1,3}|a ?v[rlf]|v[1-9])$")
_OTHER_SUBJECT = re.compile(r"filter|notch|pass|mains|power|\bline\b|heart|pulse|\b(hr|rr|pr|qtc?|qrs)\b|video|display")
_MAX_PERIOD_S = 0.1  # a longer one is that of a recording or of its packets, and not of its samples
_MIN_BARE_RATE_HZ = 200  # a lower number called just "rate" may be a heart's
_MIN_COUNTS_PER_UNIT = 100  # a scale factor of whole numbers that is this large gives the counts in one unit


@dataclass(frozen=True)
class Rate:
    """A stated sampling rate; or else, in `doubt`, why what the file states does not settle it."""

    hz: float | None = None
    doubt: str = ""


@lru_cache(maxsize=1024)
def to_words(key: str) -> str:
    """Write "samplingFrequencyHz" or "sampling_frequency (Hz)" as "sampling frequency hz"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", key[:200])
    words = " ".join(re.findall(r"[^\W_]+", spaced.lower()))
    return re.sub(r"\b([muµμ]) v\b", r"\1v", words).replace("k hz", "khz")


def parse_lines(text: str) -> list[Fact]:
    """Return the facts of lines such as "Interval= 2 ms" and "dt,0.002,s"."""
    pairs = re.findall(r"^[#% ]*([^\d\n=:,;\t]{1,60})[=:,;\t ]+([-+.\d][^\n]{0,40})$", text, re.MULTILINE)
    return [Fact(to_words(key), value.rstrip(",;\t ")) for key, value in pairs]


def _parse_quantity(value: object) -> tuple[float, str] | None:
    if isinstance(value, float):
        return value, ""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return (float(match[1].replace(",", ".")), match[2] or "") if match else None


def _parse_unit(text: object) -> str:
    return vocabulary.parse(f"a ({text})").unit


def _find_subject(words: str) -> str:
    """Return the sensor or signal that some words mention, if any."""
    ecg = "ecg" if re.search("ecg|ekg", words) else ""
    return ecg or vocabulary.find_sensor(words) or vocabulary.find_unsupported_signal(words)


def _select(facts: Facts, subject: str) -> list[Fact]:
    """Leave out what is said of filters, of the heart, and of another signal than `subject`."""
    own = _find_subject(subject.lower())
    allowed = ("", own or "ecg")
    return [
        fact
        for fact in facts
        if not _OTHER_SUBJECT.search(words := f"{fact.owner} {fact.key}") and _find_subject(words) in allowed
    ]


def find_rate(scopes: Iterable[Facts], subject: str = "") -> Rate:
    """Return the rate of the signal called `subject`, from the nearest facts that give a rate or a period."""
    for facts in scopes:
        rates = [rate for fact in _select(facts, subject) if (rate := _read_rate(fact, facts))]
        rates_hz = [rate.hz for rate in rates if rate.hz]
        if rates_hz and max(rates_hz) > 1.02 * min(rates_hz):
            return Rate(doubt=f"states sampling rates of both {min(rates_hz):g} and {max(rates_hz):g} Hz")
        if rates:
            return Rate(rates_hz[0]) if rates_hz else rates[0]
    return Rate()


def _read_rate(fact: Fact, facts: Facts) -> Rate | None:
    quantity = _parse_quantity(fact.value)
    if quantity is None or not 0 < quantity[0] < float("inf"):
        return None
    number, unit = quantity
    unit = unit or next((str(other.value) for other in facts if other.key in _list_unit_keys(fact.key)), "")
    words = f"{fact.key} {unit.lower()}".split()
    if _RATE_KEY.fullmatch(fact.key) or _BARE_RATE_KEY.fullmatch(fact.key):
        if _parse_unit(unit) in SECONDS_PER_UNIT:  # "Sample rate: 4 ms"
            return _convert_period(number, _parse_unit(unit))
        if words == ["rate"] and number < _MIN_BARE_RATE_HZ:
            return Rate(doubt=f"gives a rate of {number:g}, but does not say of what")
        return None if "bpm" in words else Rate(number * 1000 if "khz" in words else number)
    period = _PERIOD_KEY.fullmatch(fact.key)
    if period is None or (period[1] and not _parse_unit(period[1])):
        return None
    if not unit and fact.key == "period" and {"origin", "dimensions"} <= {other.key for other in facts}:
        unit = "ms"  # as FHIR's SampledData defines it
    unit = _parse_unit(unit or period[1])
    if unit in SECONDS_PER_UNIT:
        return _convert_period(number, unit)
    example = (
        f"{1 / number:g} Hz if that is in s" if number < _MAX_PERIOD_S else f"{1000 / number:g} Hz if that is in ms"
    )
    return Rate(doubt=f"gives {number:g} as the time between samples, with no unit ({example})")


def _list_unit_keys(key: str) -> tuple[str, ...]:
    return f"{key} unit", f"{key} units"


def _convert_period(period: float, unit: str) -> Rate | None:
    period_s = period * SECONDS_PER_UNIT[unit]
    return Rate(float(f"{1 / period_s:.9g}")) if 0 < period_s <= _MAX_PERIOD_S else None


def find_number(scopes: Iterable[Facts], key: re.Pattern[str], subject: str = "") -> float | None:
    """Return the nearest number under such a key."""
    for facts in scopes:
        for fact in _select([fact for fact in facts if key.fullmatch(fact.key)], subject):
            if quantity := _parse_quantity(fact.value):
                return quantity[0]
    return None


def find_scale(scopes: Sequence[Facts], subject: str, *, are_counts: bool) -> tuple[float, float]:
    """Return what to multiply the samples by, and what to add then."""
    origin = find_number(scopes[:1], re.compile("origin")) or 0.0
    if factor := find_number(scopes, _FACTOR_KEY, subject):
        return (1 / factor if are_counts and factor >= _MIN_COUNTS_PER_UNIT else factor), origin
    divisor = find_number(scopes, _DIVISOR_KEY, subject) if are_counts else None
    return (1 / divisor if divisor else 1.0), origin


def find_unit(scopes: Iterable[Facts], subject: str) -> str:
    """Return the nearest stated unit of the samples."""
    for facts in scopes:
        for key, value, _ in _select(facts, subject):
            if key == "origin" and (quantity := _parse_quantity(value)):
                return _parse_unit(quantity[1])
            if re.fullmatch(r"((ecg|signal|sample|value|data|amplitude) )?units?", key) and (
                unit := _parse_unit(value)
            ):
                return unit
    return ""


def find_label(facts: Facts) -> str:
    """Return the signal, lead or sensor that the facts name, as `name_signal` words it."""
    labels = [
        name_signal(fact.value)
        for fact in facts
        if isinstance(fact.value, str)
        and (
            _CODE_KEY.fullmatch(fact.key) if "code" in fact.owner else not fact.owner and _LABEL_KEY.fullmatch(fact.key)
        )
    ]
    return max(labels, key=lambda label: (bool(label), label != "ECG"), default="")


@lru_cache(maxsize=1024)
def name_signal(text: str) -> str:
    """Return a column's name for the signal that a key or a label mentions; empty if it mentions none.

    The rest of the text, which may be about a person, is left out.
    """
    words = to_words(text)
    meaning = vocabulary.parse(words)
    if lead := _LEAD.search(words):
        return lead[1].replace(" ", "").upper().replace("AV", "aV")
    if meaning.role == "motion" and re.search("[xyz]", words.replace("gyr", "")):
        return f"{meaning.sensor} {meaning.axis}".strip()
    if meaning.role == "unsupported":
        return next((word for word in words.split() if vocabulary.parse(word).role == "unsupported"), words)
    if "electrocardiogra" in words:
        return "ECG"
    names = {"ecg": "ECG", "rr": "RR", "beats": "beats", "bpm": "heart rate"}
    if meaning.role == "ecg" and not re.search("ecg|ekg", words):  # "leads" and "voltage" hold more telling keys
        return "ECG" if words.startswith("lead") else ""
    return names.get(meaning.role) or {"other": "gravity"}.get(meaning.sensor, meaning.sensor)
