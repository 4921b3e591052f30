"""From chest motion to trusted beats. `mcg-beats`, the interval methods and the papers' guard all use this."""

from dataclasses import dataclass, replace

import numpy as np

from afib.analysis import Measurement
from afib.beats import impostors, motion, quality
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp import artefacts, axes, filters, movement
from afib.findings import pauses, rate
from afib.recording import Beats, Recording
from afib.settings import Settings, setting
from afib.steps.step import Step, cached

SHORTEST_S = 19.5  # a nominal 20 s, less what a sensor loses on starting
_LEAST_SHARE, _ENOUGH_S = 0.65, 30.0  # of trusted beats: an episode's length, or most of a shorter recording
_ADVICE = "Lie still on your back with the phone flat on the breastbone, do not talk, and record for a minute or more."


class MotionSettings(Settings):
    # fmt: off
    low_hz: float = setting(3.0, "Low cut", "Slower changes, such as breathing, are removed.",
        step="filter", unit="Hz", limits=(1, 12, 0.5))
    high_hz: float = setting(45.0, "High cut", "Faster changes, mostly sensor noise, are removed.",
        step="filter", unit="Hz", limits=(15, 45, 1))
    artefact_threshold: float = setting(4.0, "Threshold", "Anything stronger than this counts as movement.",
        step="artefacts", unit="× median", limits=(1.5, 10, 0.1))
    template_s: float = setting(0.5, "Template length", "It should hold both heart sounds of one beat.",
        step="beats", unit="s", limits=(0.2, 0.8, 0.05))
    least_contrast: float = setting(3.3, "Least contrast", "How far beats must stand out. Noise reaches about 2.",
        step="quality", unit="SD", limits=(2.5, 8, 0.1))
    # fmt: on


# fmt: off
STEPS = (
    Step("filter", "preprocessing", "Band-pass filter",
         "Gravity, breathing and hiss are removed from every axis, which leaves the heart's vibrations."),
    Step("artefacts", "preprocessing", "Movement",
         "Movement is far stronger or slower than a heartbeat. Only those stretches are left out."),
    Step("beats", "preprocessing", "Template and beats",
         "The recording's own typical beat is learned and slid along it. The beats are then chosen all together, "
         "without assuming that they are regular."),
    Step("quality", "preprocessing", "Signal quality",
         "A poor signal looks irregular, so only beats that stand clear of the noise are trusted. "
         "The rhythm has no say in this."),
)
# fmt: on


def _raw(recording: Recording) -> Floats:
    return artefacts.without_flat(recording.data, recording.fs)


@cached("filter")
def _filtered(recording: Recording, settings: MotionSettings) -> filters.Filtered:
    # Filtering comes first, because resampling would spread a large drift into the heart's band.
    data = filters.band_pass(_raw(recording), recording.fs, settings.low_hz, settings.high_hz)
    return filters.Filtered(*filters.resample(data, recording.fs, motion.RATE_HZ), recording.channels)


@cached(None)
def _swaying(recording: Recording, settings: MotionSettings) -> Spans:
    return movement.swaying(_raw(recording), recording.fs, recording.channels, recording.unit(recording.channels[0]))


@cached("artefacts")
def _artefacts(recording: Recording, settings: MotionSettings) -> artefacts.Artefacts:
    found = movement.bursts(_filtered(recording, settings), settings.artefact_threshold)
    both = spans.merge(np.vstack((found.spans, _swaying(recording, settings))))
    return artefacts.Artefacts(found.envelope, found.fs, found.threshold, both)


@cached("beats", edited=False)
def _beats(recording: Recording, settings: MotionSettings) -> motion.MotionBeats:
    return motion.find_beats(_filtered(recording, settings), settings.template_s)


@cached("quality")
def _on_all_axes(recording: Recording, settings: MotionSettings) -> Measurement:
    found, spoilt = _beats(recording, settings).edited(recording.edits), _artefacts(recording, settings)
    judged = quality.judge_motion(found, spoilt.spans, settings.least_contrast)
    steps = {"filter": found.filtered, "artefacts": spoilt, "beats": found, "quality": judged}
    beats = quality.bordering(judged.beats, judged.beats.trusted)
    if problem := _problem(recording, found, beats, spoilt.spans):
        return Measurement(steps, problem=problem)
    findings = (*pauses.in_motion(found, judged.beats), *rate.find(beats))
    return Measurement(steps, beats=beats, heart_rate_bpm=beats.heart_rate_bpm, findings=findings)


@dataclass(frozen=True, eq=False)
class _Failing:
    """What each axis that is left out does wrong, and the recording without them. Being rounded is no fault."""

    faults: dict[str, str]
    rest: Recording | None


@cached(None, edited=False)
def _failing(recording: Recording, settings: Settings) -> _Failing:
    """Leave out what surely fails; and a suspect too, if the recording is unreadable with it and readable without."""
    coarse = dict.fromkeys(axes.too_coarse(recording.data, recording.channels), "")
    sure, suspect = (
        axes.failing(recording.data, recording.fs, recording.channels, loudest) | coarse
        for loudest in (axes.SURELY_FAULTY, axes.SUSPECT)
    )
    if len(sure) == len(recording.channels):
        sure = suspect = coarse

    def without(faults: dict[str, str]) -> Recording:
        return recording.select(tuple(channel for channel in recording.channels if channel not in faults))

    rest = without(sure)
    if suspect.keys() > sure.keys() and _on_all_axes(rest, MotionSettings()).problem:
        for axis in sorted(suspect.keys() - sure.keys()):
            if not _on_all_axes(fewer := without(faults := sure | {axis: suspect[axis]}), MotionSettings()).problem:
                return _Failing(faults, fewer)
    return _Failing(sure, rest if sure else None)


def working_axes(recording: Recording) -> tuple[str, ...]:
    """Return the channels, less any that fails."""
    return (_failing(recording, Settings()).rest or recording).channels


def axis_warnings(recording: Recording) -> tuple[str, ...]:
    return tuple(
        f"The axis {axis} {fault}, so it was left out. Check the sensor before the next recording."
        for axis, fault in _failing(recording, Settings()).faults.items()
        if fault
    )


def measure(recording: Recording, settings: MotionSettings) -> Measurement:
    """Find and judge the beats, on the axes that work. The measurement has no features yet."""
    rest = _failing(recording, Settings()).rest or recording
    if rest.edits != recording.edits:
        rest = rest.edited(**recording.edits.model_dump())
    before = None if recording.uncorrected is recording else measure(recording.uncorrected, settings).beats
    return replace(_on_all_axes(rest, settings), warnings=axis_warnings(recording), uncorrected=before)


def _problem(recording: Recording, found: motion.MotionBeats, beats: Beats, spoilt: Spans) -> str:
    length_s = recording.span_s[1] - recording.span_s[0]
    if length_s < SHORTEST_S:
        return f"Too short: {length_s:.1f} s, and chest motion needs at least 20 s. Record for a minute or more."
    live_s = np.isfinite(found.filtered.data[0]).sum() / found.filtered.fs
    if live_s < SHORTEST_S - 1:
        return f"The signal is flat or missing for all but {live_s:.0f} s. Keep the sensor and the screen on."
    trusted_s, needed_s = spans.total(beats.readable), min(_LEAST_SHARE * live_s, _ENOUGH_S)
    if trusted_s < needed_s:
        moving = spans.total(spans.complement(spoilt, *recording.span_s)) < live_s / 2
        cause = "The phone was moving" if moving else "No heartbeat stands clear of the noise"
        return f"{cause}: {trusted_s:.0f} s of beats can be trusted, and {needed_s:.0f} s are needed. {_ADVICE}"
    if axes.is_coarse(recording.data) or not impostors.is_heart(found, beats):
        return f"The pulses in this signal behave like taps, a motor or noise, not heartbeats. {_ADVICE}"
    return ""
