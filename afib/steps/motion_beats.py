"""From chest motion to trusted beats. `mcg-beats`, the interval methods and the papers' guard all use this."""

from dataclasses import dataclass, replace

import numpy as np

from afib.beats import motion, non_cardiac, quality
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp import artefacts, axes, filters, movement
from afib.dsp.rounding import Rounding, measure_rounding
from afib.findings import pauses, rate
from afib.recording import Beats, Recording
from afib.results.breathing import find_cached_breathing
from afib.results.measurement import ChestEvidence, Measurement
from afib.settings import Settings, setting
from afib.steps import chest_doubts
from afib.steps.step import Step, cached


@dataclass(frozen=True)
class ReadabilityParameters:
    """How much chest motion a verdict needs."""

    # The shortest recording: a nominal 20 s, less what a sensor loses on starting. Origin: chosen by hand.
    min_duration_s: float = 19.5
    # The least signal outside gaps and flat stretches. Origin: chosen by hand, a second under `min_duration_s`.
    min_signal_s: float = 18.5
    # Trusted beats over this time are always enough. Origin: clinical convention (the shortest episode of AF).
    sufficient_trusted_s: float = 30.0
    # In a shorter recording, they must cover this fraction of the signal.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_trusted_fraction: float = 0.65
    # Movement is named as the cause if under this fraction of the signal is free of artefacts.
    # Origin: chosen by hand, not tuned.
    min_still_fraction: float = 0.5
    # With less signal than this many times the rounding error, false beats are as clear as true ones.
    # Origin: set on the development people of `vhd` and `mscardio`, rounded to 0.05, 0.1 and 0.2 m/s².
    min_rounding_ratio: float = 1.05
    # Under this ratio a sensor is coarse: it is named if the recording is unreadable, and AF needs clearer beats.
    # Origin: as for `min_rounding_ratio`.
    coarse_rounding_ratio: float = 1.75
    # The median contrast, in SD, that AF then needs. Origin: as for `min_rounding_ratio`.
    min_coarse_af_contrast: float = 5.2


READABILITY = ReadabilityParameters()

_ADVICE = (
    "Lie still on your back with the phone flat on the breastbone, breathe quietly, do not talk, and record for a "
    "minute or more."
)
_HIDDEN_BEATS = "which is too coarse to show the heartbeats"
_UNEVEN_PULSE = "which can add false beats. The pulse looks uneven, and AF can be neither confirmed nor ruled out"
_ROUNDING_ADVICE = (
    "Record the gyroscope too, or use an app that saves every digit, such as phyphox or Sensor Logger. "
    "If the file was rounded later, export it again with more decimals."
)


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
         "Check that each heartbeat is still clear after the filter, with the drift and noise removed."),
    Step("artefacts", "preprocessing", "Movement",
         "Check that any movement rises above the threshold, and that the heartbeats stay below it."),
    Step("beats", "preprocessing", "Template and beats",
         "Check that each heartbeat has one mark, and that no mark falls between two beats."),
    Step("quality", "preprocessing", "Signal quality",
         "Look for stretches where the quality falls below the line, since beats there are not used."),
)
# fmt: on


def _blank_flat_stretches(recording: Recording) -> Floats:
    return artefacts.blank_flat_stretches(recording.data, recording.fs)


@cached("filter")
def _filter_motion(recording: Recording, settings: MotionSettings) -> filters.Filtered:
    # Filtering comes first, because resampling would spread a large drift into the heart's band.
    data = filters.band_pass(_blank_flat_stretches(recording), recording.fs, settings.low_hz, settings.high_hz)
    data, fs = filters.resample(data, recording.fs, motion.MOTION_BEAT.rate_hz)
    return filters.Filtered(data, fs, recording.channels)


@cached(None)
def _find_steady_movement(recording: Recording, settings: MotionSettings) -> Spans:
    unit = recording.unit(recording.channels[0])
    return movement.find_steady_movement(_blank_flat_stretches(recording), recording.fs, recording.channels, unit)


@cached("artefacts")
def _find_artefacts(recording: Recording, settings: MotionSettings) -> artefacts.Artefacts:
    bursts = movement.find_bursts(_filter_motion(recording, settings), settings.artefact_threshold)
    return replace(bursts, spans=spans.merge(np.vstack((bursts.spans, _find_steady_movement(recording, settings)))))


@cached("beats", edited=False)
def _find_beats(recording: Recording, settings: MotionSettings) -> motion.MotionBeats:
    return motion.find_beats(_filter_motion(recording, settings), settings.template_s)


@cached(None, edited=False)
def _find_coarse_rounding(recording: Recording, settings: MotionSettings) -> Rounding | None:
    """Return the rounding, if even the finest sensor is coarse. It is measured in the default band."""
    defaults = MotionSettings()
    filtered = _filter_motion(recording, defaults)
    rounding = measure_rounding(recording.data, recording.fs, filtered, defaults.high_hz - defaults.low_hz)
    return rounding if rounding and rounding.signal_ratio < READABILITY.coarse_rounding_ratio else None


@cached("quality")
def _measure_all_axes(recording: Recording, settings: MotionSettings) -> Measurement:
    detection = _find_beats(recording, settings).apply_edits(recording.edits)
    motion_artefacts = _find_artefacts(recording, settings)
    beat_quality = quality.judge_motion(detection, motion_artefacts.spans, settings.least_contrast)
    steps = {"filter": detection.filtered, "artefacts": motion_artefacts, "beats": detection, "quality": beat_quality}
    beats = quality.select_intervals(beat_quality.beats, beat_quality.beats.trusted)
    rounding = _find_coarse_rounding(recording, settings)
    problem = _find_problem(recording, detection, beats, motion_artefacts.spans, rounding)
    if problem:
        return Measurement(steps, problem=problem)
    findings = (*pauses.find_in_motion(detection, beat_quality.beats), *rate.find_abnormal_rates(beats))
    breathing = find_cached_breathing(recording)
    beats = replace(beats, swings_with_breathing=chest_doubts.swings_with_breathing(breathing, beats))
    is_faint = np.median(detection.contrast) < READABILITY.min_coarse_af_contrast
    evidence = ChestEvidence(
        follows_breathing_to_the_end=chest_doubts.follows_breathing_to_the_end(breathing, beats),
        rounding_doubt=_blame_rounding(recording, rounding, _UNEVEN_PULSE) if rounding and is_faint else "",
    )
    return Measurement(
        steps, beats=beats, heart_rate_bpm=beats.heart_rate_bpm, findings=findings, chest_evidence=evidence
    )


@dataclass(frozen=True, eq=False)
class _AxisSelection:
    """The axes that are left out, and the recording without them."""

    faults: dict[str, str]  # what each does wrong; empty for an axis that is only coarse, which earns no warning
    reduced_recording: Recording | None  # None if no axis is left out, so that a recording's cache does not hold itself


@cached(None, edited=False)
def _select_axes(recording: Recording, settings: Settings) -> _AxisSelection:
    """Leave out what surely fails; and a suspect too, if the recording is unreadable with it and readable without."""
    data, fs, channels = recording.data, recording.fs, recording.channels
    coarse_axes = dict.fromkeys(axes.find_coarse_axes(data, channels), "")
    sure_faults = axes.find_faulty_axes(data, fs, channels, axes.AXIS_FAULT.faulty_step_ratio) | coarse_axes
    suspected_faults = axes.find_faulty_axes(data, fs, channels, axes.AXIS_FAULT.suspect_step_ratio) | coarse_axes
    if len(sure_faults) == len(channels):
        sure_faults = suspected_faults = coarse_axes

    without_sure_faults = _drop_axes(recording, sure_faults)
    if suspected_faults.keys() > sure_faults.keys() and not _is_readable(without_sure_faults):
        for axis in sorted(suspected_faults.keys() - sure_faults.keys()):
            faults = sure_faults | {axis: suspected_faults[axis]}
            without_suspect = _drop_axes(recording, faults)
            if _is_readable(without_suspect):
                return _AxisSelection(faults, without_suspect)
    return _AxisSelection(sure_faults, without_sure_faults if sure_faults else None)


def _drop_axes(recording: Recording, faults: dict[str, str]) -> Recording:
    return recording.select_channels(tuple(channel for channel in recording.channels if channel not in faults))


def _is_readable(recording: Recording) -> bool:
    return not _measure_all_axes(recording, MotionSettings()).problem


def _keep_working_axes(recording: Recording) -> Recording:
    reduced_recording = _select_axes(recording, Settings()).reduced_recording
    return recording if reduced_recording is None else reduced_recording


def find_working_axes(recording: Recording) -> tuple[str, ...]:
    """Return the channels, less any that fails."""
    return _keep_working_axes(recording).channels


def format_axis_warnings(recording: Recording) -> tuple[str, ...]:
    return tuple(
        f"The axis {axis} {fault}, so it was left out. Check the sensor before the next recording."
        for axis, fault in _select_axes(recording, Settings()).faults.items()
        if fault
    )


def measure(recording: Recording, settings: MotionSettings) -> Measurement:
    """Find and judge the beats, on the axes that work. The measurement has no features yet."""
    working_recording = _keep_working_axes(recording)
    if working_recording.edits != recording.edits:
        working_recording = working_recording.edited(**recording.edits.model_dump())
    uncorrected_beats = (
        None if recording.without_corrections is recording else measure(recording.without_corrections, settings).beats
    )
    measurement = _measure_all_axes(working_recording, settings)
    return replace(measurement, warnings=format_axis_warnings(recording), uncorrected_beats=uncorrected_beats)


def _blame_rounding(recording: Recording, rounding: Rounding | None, effect: str = _HIDDEN_BEATS) -> str:
    amount = f" to steps of {rounding.step:.2g} {recording.unit(rounding.channel)}".rstrip() if rounding else ""
    return f"The sensor's readings are rounded{amount}, {effect}. {_ROUNDING_ADVICE}"


def _find_problem(
    recording: Recording, detection: motion.MotionBeats, beats: Beats, artefact_spans: Spans, rounding: Rounding | None
) -> str:
    """Say why the recording is unreadable; empty if it is readable."""
    length_s = recording.selected_duration_s
    if length_s < READABILITY.min_duration_s:
        return f"Too short: {length_s:.1f} s, and chest motion needs at least 20 s. Record for a minute or more."
    signal_s = np.isfinite(detection.filtered.data[0]).sum() / detection.filtered.fs
    if rounding and rounding.signal_ratio < READABILITY.min_rounding_ratio:
        return _blame_rounding(recording, rounding)
    if signal_s < READABILITY.min_signal_s:
        if axes.is_coarse(recording.data) and (np.abs(np.diff(recording.data)) > 0).any():  # it moves, but seldom
            return _blame_rounding(recording, rounding)
        return f"The signal is flat or missing for all but {signal_s:.0f} s. Keep the sensor and the screen on."
    trusted_s = spans.total_duration_s(beats.trusted_spans)
    needed_s = min(READABILITY.min_trusted_fraction * signal_s, READABILITY.sufficient_trusted_s)
    if trusted_s < needed_s:
        still_s = spans.total_duration_s(spans.complement(artefact_spans, *recording.span_s))
        was_moving = still_s < READABILITY.min_still_fraction * signal_s
        if not was_moving and (rounding or axes.is_coarse(recording.data)):
            return _blame_rounding(recording, rounding)
        cause = "The phone was moving" if was_moving else "No heartbeat stands clear of the noise"
        return f"{cause}: {trusted_s:.0f} s of beats can be trusted, and {needed_s:.0f} s are needed. {_ADVICE}"
    if axes.is_coarse(recording.data):
        return _blame_rounding(recording, rounding)
    if non_cardiac.is_non_cardiac_motion(detection, beats):
        if rounding:
            return _blame_rounding(recording, rounding)
        return f"The pulses in this signal behave like taps, a motor or noise, not heartbeats. {_ADVICE}"
    return ""
