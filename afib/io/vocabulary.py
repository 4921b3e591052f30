"""What column and file names mean. A new layout usually needs a word here, and nothing else."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["", "time", "motion", "ecg", "rr", "beats", "bpm", "rate", "blocker", "index", "foreign"]

SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0}
VOLTS = ("mV", "µV")  # of a body; a sensor's output is in volts too
_UNITS = {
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
_SENSORS = {
    "other": r"gravit(y|at)|\bmag|magnet|orient|attitude|quatern|compass|location|\bgps|barom|bias|drift"
    r"|pedomet|altim|rotation ?vector|\bmotion ?timestamp|battery|activity|heading",
    "gyro": r"gyr|giros|rotation ?rate|ang(ular)? ?(vel|rate)|\bgcg|omega|drehrate",
    "acc": r"(\b|[xyz]|linear|user|total|raw)acc(?!ura)|acel|accél|beschleunig|g ?force|\bscg|seismo",
}
_SHORT_NAMES = {"a": "acc", "gf": "acc", "w": "gyro", "g": "gyro", "": "", "axis": "", "value": "", "raw": ""}
_ROLES: dict[Role, str] = {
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
# Signals that afib does not analyse: words that say so anywhere, words that do as a channel's name, and units.
_FOREIGN = {
    "a pulse wave (PPG)": (r"ppg|\w*pleth\w*|bvp", r"pulse ?(wave|ox)\w*|sp?a?o2|ir|red|green", ""),
    "breathing": (
        r"resp|respiration|respiratory|rsp",
        r"resp\w*|breath\w*|(air)?flow|thor\w*|abd\w*|(et)?co2|snore",
        "b?rpm|ohms?|l/min",
    ),
    "a pressure": (r"abp|blood pressure", r"art|cvp|pap|icp|n?i?bp|pressure", "mm ?hg|cm ?h2o|[hk]pa"),
    "an EEG": (r"eeg|eog", r"fp[12z]|[fcpo]z|[fpo][1-8]|t[3-8]|c[34]|[lr]oc", ""),
    "heart sounds (PCG)": (r"pcg|phonocardio\w*|heart sounds?", r"phono|audio|mic(rophone)?", ""),
    "muscle activity (EMG)": (r"emg", r"chin", ""),
    "skin conductance": (r"eda|gsr", r"eda", "[µμu]siemens|microsiemens|[µμu]mho"),
    "a temperature": (r"temperature", r"temp", "°c|deg ?c"),
}
_PRIVATE = re.compile(
    r"latitud|longitud|altitud|\b(lat|lon|lng|dob)\b|location|\bgps|birth|patient|\bname\b|(device|user|subject) ?id"
)


@dataclass(frozen=True)
class Meaning:
    """What a name says. Axes of one sensor share a `family`: the name without its axis.

    `foreign` names a signal that afib does not analyse.
    """

    role: Role = ""
    sensor: str = ""
    axis: str = ""
    family: str = ""
    unit: str = ""
    foreign: str = ""


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name[:200].lower()))


def _unit(text: str) -> str | None:
    spelt = text.lower().replace(" ", "")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, spelt)), None)


def is_unit(text: str) -> bool:
    return _unit(text) is not None


def is_private(name: str) -> bool:
    """Tell whether a column identifies or locates a person, and must be dropped unread."""
    return _PRIVATE.search(_words(name)) is not None


def foreign_in(text: str) -> str:
    """Name the signal that a title or a file's name mentions, if afib does not analyse it."""
    words = " ".join(re.findall(r"[^\W_\d]+", text[:5000].lower()))
    return next((what for what, (sure, _, _) in _FOREIGN.items() if re.search(rf"\b({sure})\b", words)), "")


def _foreign_channel(name: str, words: str, role: Role) -> str:
    """Name the foreign signal that a column holds. Intervals may come from a pulse wave, but not from breaths."""
    bracket = re.search(r"[(\[]([^(\[]*)[)\]]\s*$", name)
    for what, (sure, alone, units) in _FOREIGN.items():
        if role == "" or (role == "rr" and what == "breathing"):
            named = re.search(rf"\b({sure}|{alone}) ?\d*\b", words)
        else:  # "thorax ECG" is an ECG
            named = re.search(rf"\b({sure})\b", words) if role == "ecg" and not re.search("ecg|ekg", words) else None
        if named or (role != "time" and units and bracket and re.fullmatch(units, bracket[1].lower())):
            return what
    return ""


def sensor_in(name: str) -> str:
    """Return "acc", "gyro" or "other" if a name mentions a sensor; else an empty string."""
    words = _words(name)
    return next((sensor for sensor, pattern in _SENSORS.items() if re.search(pattern, words)), "")


def file_sensor(name: str) -> str:
    """Return "acc" or "gyro" if a file's name mentions one, whatever else it says."""
    return next((sensor for sensor in ("gyro", "acc") if re.search(_SENSORS[sensor], _words(name))), "")


def is_other_sensor(name: str) -> bool:
    """Tell whether a file's name is that of another sensor, or of a watch worn beside the phone."""
    words = _words(name)
    foreign = sensor_in(name) == "other" and not file_sensor(name) and not re.search(_ROLES["ecg"], words)
    return foreign or re.fullmatch(r"(wrist|watch|headphone)(motion|accel\w*|gyro\w*)?|position", words) is not None


def recording_name(name: str) -> str:
    """Return what is left of a file's name without the words that tell versions of one sensor apart."""
    return re.sub(r"total|linear|user|raw|data|(un)?calibrated|acce?l?\w*|gyro\w*|ang\w*| ", "", _words(name))


@lru_cache(maxsize=1024)
def parse(name: str) -> Meaning:
    """Work out what a column holds from its name."""
    words, unit = _split_unit(name[:200])
    sensor = sensor_in(words)
    role: Role = next((role for role, pattern in _ROLES.items() if re.search(pattern, words)), "")
    axis = re.search(r"\b[xyz]\b", words) or re.search(r"[xyz]$|^[xyz](?=acc|gyr|axis)", words)
    if axis and role in ("", "ecg") and sensor != "other":
        family = (words[: axis.start()] + words[axis.end() :]).strip()
        if sensor or (family in _SHORT_NAMES and unit not in VOLTS) or unit in _SENSOR_OF_UNIT:
            sensor = sensor or _SENSOR_OF_UNIT.get(unit) or _SHORT_NAMES[family]
            return Meaning("motion", sensor, axis[0], family, unit or ("g" if family == "gf" else ""))
    if not role and re.fullmatch(r"acc(el\w*)?|scg|gcg|gyro(scope)?", words):
        return Meaning("motion", sensor, "z", words, unit)
    if foreign := _foreign_channel(name[:200], words, role):
        return Meaning("foreign", unit=unit, foreign=foreign)
    if not role and re.fullmatch("v|di{1,3}", words) and unit in VOLTS:
        role = "ecg"
    if not role and not words and unit in SECONDS:
        role = "time"
    if not role and unit == "bpm":
        role = "bpm"
    return Meaning(role, sensor, unit="s" if "seconds" in words.split() and not unit else unit)


def _split_unit(name: str) -> tuple[str, str]:
    """Separate "Time (s)", "time_ms" or "Time in ms" into words and a unit."""
    bracket = re.search(r"[(\[](.*)[)\]]", name)
    if bracket:
        return _words(name[: bracket.start()] + " " + name[bracket.end() :]), _unit(bracket[1]) or ""
    *rest, last = re.split(r"[\s_]+", name.strip())
    unit = _unit(last) if len(last) > 1 or rest else None
    if unit is None and (glued := re.fullmatch(r"(time|timestamp|t|rr)(ms|us|ns|millis|nanos|sec)", name.lower())):
        return glued[1], _unit(glued[2]) or ""
    return (_words(" ".join(rest)), unit) if unit else (_words(name), "")


def without_unit(name: str) -> str:
    """Return a column's name without the unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]\s*$", "", name) or name
