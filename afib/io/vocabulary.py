"""What column and file names mean. A new layout usually needs a word here, and nothing else."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

# "blocker" is Polar's mark of a disturbed interval, and "unsupported" a signal that afib does not analyse.
Role: TypeAlias = Literal["", "time", "motion", "ecg", "rr", "beats", "bpm", "rate", "blocker", "index", "unsupported"]
SIGNAL_ROLES = ("motion", "ecg", "rr", "beats")

SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0}
BODY_VOLTAGES = ("mV", "µV")  # not "V": any sensor's output may be in volts
_UNIT_PATTERNS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millis|milliseconds?",
    "µs": "[µμu]s|usecs?|micros|microseconds?",
    "ns": "ns|nanos|nanoseconds?",
    "min": "min|minutes",
    "m/s²": r"m/\(?s(ec)?(\W{0,2}[2²]|\W{1,2}|/s|\wÂ?²)\)?|ms\^?-2",
    "g": "g",
    "mg": "mg",
    "rad/s": r"rad/s(ec)?|rad\.s-1",
    "deg/s": r"(deg|\W{1,2})/s(ec)?|dps",
    "V": "v|volts?",
    "mV": "mv",
    "µV": r"(\W|[µμu]|â[µμ])v",
    "bpm": "bpm",
    "samples": "samples?",
    "": "no_units?|hz|n/?a|counts?|a\\.?u\\.?",
}
_SENSOR_OF_UNIT = {"m/s²": "acc", "g": "acc", "mg": "acc", "rad/s": "gyro", "deg/s": "gyro"}
_SENSOR_PATTERNS = {
    "other": r"gravit(y|at)|\bmag|magnet|orient|attitude|quatern|compass|location|\bgps|barom|bias|drift"
    r"|pedomet|altim|rotation ?vector|\bmotion ?timestamp|battery|activity|heading",
    "gyro": r"gyr|giros|rotation ?rate|ang(ular)? ?(vel|rate)|\bgcg|omega|drehrate",
    "acc": r"(\b|[xyz]|linear|user|total|raw)acc(?!ura)|acel|accél|beschleunig|g ?force|\bscg|seismo",
}
# The sensor that is meant by a short name before an axis, as in "ax", "gFx" or "wx".
_SENSOR_OF_SHORT_NAME = {"a": "acc", "gf": "acc", "w": "gyro", "g": "gyro", "": "", "axis": "", "value": "", "raw": ""}
_ROLE_PATTERNS: dict[Role, str] = {
    "rate": r"log ?freq|sampl\w* ?(rate|freq)|^(fs|sfreq)$",
    "rr": r"^(rr|r r|nn|pp|ibi)(i|s| ?data| ?interval\w*| ?ms)?\b|\bintervals?\b|\brr\b",
    "beats": r"^(beats?|(ecg )?r ?peaks?|qrs)( ?(times?|ind(ex|ices)|idx|locs?))?$",
    "time": r"time|zeit|temps\b|tiempo|tempo\b|elapsed|\bepoch?\b|^(t|ts|date|clock|datum|aika|tid|czas)$",
    "bpm": r"^hr\b|heart ?rate|^pulse?$|^average$",
    "ecg": r"(ecg|ekg)(?!.*status)|^lead|^(ml)?(i|ii|iii)$|^av[rlf]$|^v[1-9]r?$|^voltage$"
    r"|^(mcl|mv|c[mcs]) ?[1-6]$",
    "blocker": r"^blocker$",
    "index": r"^(index|idx|n|no|nr|n ?seq|sample ?(no|nr|number|index)|counter|unnamed.*)$",
}


class _SignalPatterns(NamedTuple):
    anywhere: str  # words that name the signal in any text
    as_channel: str  # words that do so only as a channel's name
    units: str = ""


_UNSUPPORTED_SIGNALS = {
    "a pulse wave (PPG)": _SignalPatterns(r"ppg|\w*pleth\w*|bvp", r"pulse ?(wave|ox)\w*|sp?a?o2|ir|red|green"),
    "breathing": _SignalPatterns(
        r"resp|respiration|respiratory|rsp",
        r"resp\w*|breath\w*|(air)?flow|thor\w*|abd\w*|(et)?co2|snore",
        "b?rpm|ohms?|l/min",
    ),
    "a pressure": _SignalPatterns(r"abp|blood pressure", r"art|cvp|pap|icp|n?i?bp|pressure", "mm ?hg|cm ?h2o|[hk]pa"),
    "an EEG": _SignalPatterns(r"eeg|eog", r"fp[12z]|[fcpo]z|[fpo][1-8]|t[3-8]|c[34]|[lr]oc"),
    "heart sounds (PCG)": _SignalPatterns(r"pcg|phonocardio\w*|heart sounds?", r"phono|audio|mic(rophone)?"),
    "muscle activity (EMG)": _SignalPatterns(r"emg", r"chin"),
    "skin conductance": _SignalPatterns(r"eda|gsr", r"eda", "[µμu]siemens|microsiemens|[µμu]mho"),
    "a temperature": _SignalPatterns(r"temperature", r"temp", "°c|deg ?c"),
}
_MAX_NAME_LENGTH = 200  # characters that are looked at
_PRIVATE_NAME = re.compile(
    r"latitud|longitud|altitud|\b(lat|lon|lng|dob)\b|location|\bgps|birth|patient|\bname\b|(device|user|subject) ?id"
)


@dataclass(frozen=True)
class Meaning:
    """What a name says. Axes of one sensor share a `family`: the name without its axis.

    `unsupported_signal` names a signal that afib does not analyse.
    """

    role: Role = ""
    sensor: str = ""
    axis: str = ""
    family: str = ""
    unit: str = ""
    unsupported_signal: str = ""


def _to_words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name[:_MAX_NAME_LENGTH].lower()))


def _parse_unit(text: str) -> str | None:
    spelling = text.lower().replace(" ", "")
    return next((unit for unit, pattern in _UNIT_PATTERNS.items() if re.fullmatch(pattern, spelling)), None)


def is_unit(text: str) -> bool:
    return _parse_unit(text) is not None


def is_private(name: str) -> bool:
    """Tell whether a column identifies or locates a person, and must be dropped unread."""
    return _PRIVATE_NAME.search(_to_words(name)) is not None


def find_unsupported_signal(text: str) -> str:
    """Name the signal that a title or a file's name mentions, if afib does not analyse it."""
    words = " ".join(re.findall(r"[^\W_\d]+", text[:5000].lower()))
    for signal, patterns in _UNSUPPORTED_SIGNALS.items():
        if re.search(rf"\b({patterns.anywhere})\b", words):
            return signal
    return ""


def _find_unsupported_channel(name: str, words: str, role: Role) -> str:
    """Name the unsupported signal that a column holds. Intervals may come from a pulse wave, but not from breaths."""
    bracketed = re.search(r"[(\[]([^(\[]*)[)\]]\s*$", name)
    for signal, patterns in _UNSUPPORTED_SIGNALS.items():
        if role == "" or (role == "rr" and signal == "breathing"):
            if re.search(rf"\b({patterns.anywhere}|{patterns.as_channel}) ?\d*\b", words):
                return signal
        # "EEG lead 1" is no ECG, but "thorax ECG" is one.
        elif role == "ecg" and not re.search("ecg|ekg", words) and re.search(rf"\b({patterns.anywhere})\b", words):
            return signal
        if role != "time" and patterns.units and bracketed and re.fullmatch(patterns.units, bracketed[1].lower()):
            return signal
    return ""


def find_sensor(name: str) -> str:
    """Return "acc", "gyro" or "other" if a name mentions a sensor; else an empty string."""
    words = _to_words(name)
    return next((sensor for sensor, pattern in _SENSOR_PATTERNS.items() if re.search(pattern, words)), "")


def find_motion_sensor(name: str) -> str:
    """Return "acc" or "gyro" if a file's name mentions one, whatever else it says."""
    return next((sensor for sensor in ("gyro", "acc") if re.search(_SENSOR_PATTERNS[sensor], _to_words(name))), "")


def is_other_sensor(name: str) -> bool:
    """Tell whether a file's name is that of another sensor, or of a watch worn beside the phone."""
    words = _to_words(name)
    is_other = (
        find_sensor(name) == "other" and not find_motion_sensor(name) and not re.search(_ROLE_PATTERNS["ecg"], words)
    )
    return is_other or re.fullmatch(r"(wrist|watch|headphone)(motion|accel\w*|gyro\w*)?|position", words) is not None


def without_sensor_words(name: str) -> str:
    """Return what is left of a file's name without the words that tell versions of one sensor apart."""
    return re.sub(r"total|linear|user|raw|data|(un)?calibrated|acce?l?\w*|gyro\w*|ang\w*| ", "", _to_words(name))


@lru_cache(maxsize=1024)
def parse(name: str) -> Meaning:
    """Work out what a column holds from its name."""
    words, unit = _split_unit(name[:_MAX_NAME_LENGTH])
    sensor = find_sensor(words)
    role: Role = next((role for role, pattern in _ROLE_PATTERNS.items() if re.search(pattern, words)), "")
    axis = re.search(r"\b[xyz]\b", words) or re.search(r"[xyz]$|^[xyz](?=acc|gyr|axis)", words)
    if axis and role in ("", "ecg") and sensor != "other":
        family = (words[: axis.start()] + words[axis.end() :]).strip()
        if sensor or (family in _SENSOR_OF_SHORT_NAME and unit not in BODY_VOLTAGES) or unit in _SENSOR_OF_UNIT:
            sensor = sensor or _SENSOR_OF_UNIT.get(unit) or _SENSOR_OF_SHORT_NAME[family]
            if family == "gf":  # Physics Toolbox's g-force
                unit = unit or "g"
            return Meaning("motion", sensor, axis[0], family, unit)
    if not role and re.fullmatch(r"acc(el\w*)?|scg|gcg|gyro(scope)?", words):
        return Meaning("motion", sensor, "z", words, unit)
    if signal := _find_unsupported_channel(name[:_MAX_NAME_LENGTH], words, role):
        return Meaning("unsupported", unit=unit, unsupported_signal=signal)
    if not role and re.fullmatch("v|di{1,3}", words) and unit in BODY_VOLTAGES:
        role = "ecg"
    if not role and not words and unit in SECONDS_PER_UNIT:
        role = "time"
    if not role and unit == "bpm":
        role = "bpm"
    if not unit and "seconds" in words.split():
        unit = "s"
    return Meaning(role, sensor, unit=unit)


def _split_unit(name: str) -> tuple[str, str]:
    """Separate "Time (s)", "time_ms" or "Time in ms" into words and a unit."""
    bracket = re.search(r"[(\[](.*)[)\]]", name)
    if bracket:
        return _to_words(name[: bracket.start()] + " " + name[bracket.end() :]), _parse_unit(bracket[1]) or ""
    *first_words, last_word = re.split(r"[\s_]+", name.strip())
    unit = _parse_unit(last_word) if len(last_word) > 1 or first_words else None
    if unit is None and (joined := re.fullmatch(r"(time|timestamp|t|rr)(ms|us|ns|millis|nanos|sec)", name.lower())):
        return joined[1], _parse_unit(joined[2]) or ""
    return (_to_words(" ".join(first_words)), unit) if unit else (_to_words(name), "")


def without_unit(name: str) -> str:
    """Return a column's name without the unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]\s*$", "", name) or name
