"""The breathing in chest motion: its trace and its rate. Each breath tilts the sensor a little."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from scipy import ndimage, signal

from afib.common import spans
from afib.common.arrays import MAD_TO_SD, Floats, Mask, safe_divide
from afib.dsp import breathing_rate, movement
from afib.dsp.artefacts import blank_flat_stretches

Problem: TypeAlias = Literal["", "short", "movement", "unclear"]
TRACE_FS = 5.0
_SMOOTHING_PASSES = 3  # of a moving average, which together come close to a Gaussian


@dataclass(frozen=True)
class TraceParameters:
    """How the breathing is told from the rest of the motion."""

    # The band that is kept. Origin: physiology (about 4 to 42 breaths a minute).
    band_hz: tuple[float, float] = (0.06, 0.7)
    # The direction, size and rate are found anew in pieces of about this length, as posture changes.
    # Origin: clinical convention (breaths are counted for a minute).
    piece_s: float = 60.0
    # The RMS window for jolts. Origin: chosen by hand, not tuned.
    jolt_window_s: float = 1.0
    # A jolt changes the tilt this many times as fast as is usual in its piece.
    # Origin: the usual threshold of movement, checked on the development people of `breathing`.
    jolt_ratio: float = 4.0
    # The trace is clipped at this many robust standard deviations. Origin: chosen by hand, not tuned.
    clip_sd: float = 3.0
    # The least signal in a piece, outside gaps and movement, for a trace. Origin: chosen by hand (two slow breaths).
    min_trace_s: float = 10.0
    # The same for a rate: a recording of 20 s, less the time to lay the phone down. Origin: chosen by hand.
    min_rate_s: float = 15.0
    # A rate is given if pieces with a clear one hold this fraction of the trace. Origin: chosen by hand, not tuned.
    min_clear_fraction: float = 0.45


TRACE = TraceParameters()
_BAND_PASS = signal.butter(2, TRACE.band_hz, "bandpass", fs=TRACE_FS, output="sos")


@dataclass(frozen=True, eq=False)
class Breathing:
    """The chest's slow tilt.

    Attributes
    ----------
    trace
        From the recording's start, in standard deviations, with NaN in gaps and movement. Whether it rises on
        breathing in or out depends on how the sensor lies.
    fs
        The trace's sampling rate in Hz.
    rate_per_minute
        None unless the trace has one clear rate. For a recording of several minutes, the median of their rates.
    problem
        Why there is no rate.
    """

    trace: Floats
    fs: float
    rate_per_minute: float | None
    problem: Problem = ""

    @property
    def times_s(self) -> Floats:
        return (np.arange(len(self.trace)) + 0.5) / self.fs


def find_breathing(data: Floats, fs: float, channels: tuple[str, ...]) -> Breathing | None:
    """Return the breathing in rows of raw chest motion, in any unit and with NaN in gaps. None if they are too few.

    The accelerometer is read first. Where an app has removed gravity, and with it most of the tilt, a gyroscope may
    still give a rate.
    """
    if fs < TRACE_FS or data.shape[1] < TRACE.min_trace_s * fs:
        return None
    first = None
    for sensor, rows in movement.group_rows_by_sensor(channels).items():
        breathing = _read_sensor(blank_flat_stretches(data[rows], fs), fs, sensor)
        if breathing.rate_per_minute is not None:
            return breathing
        first = first or breathing
    return first


def split_into_pieces(is_known: Mask) -> list[slice]:
    """Divide a trace, from its first known sample to its last, into equal pieces of about a minute."""
    known = np.flatnonzero(is_known)
    if not len(known):
        return []
    count = max(round((known[-1] - known[0]) / TRACE_FS / TRACE.piece_s), 1)
    edges = np.linspace(known[0], known[-1] + 1, count + 1).astype(int).tolist()
    return [slice(start, end) for start, end in pairwise(edges)]


def _read_sensor(data: Floats, fs: float, sensor: str) -> Breathing:
    slow = _downsample(data, fs)
    # A gyroscope measures the change of tilt, and an accelerometer the tilt itself.
    changes = slow if sensor == "gyro" else np.diff(slow, prepend=slow[:, :1])
    has_data = np.asarray(np.isfinite(changes).any(axis=0))
    pieces = [piece for piece in split_into_pieces(has_data) if has_data[piece].any()]
    tilt, is_still = _sum_still_changes(changes, has_data, pieces)
    band = _band_pass(tilt)
    walking_spans = movement.find_steady_movement(data, fs, (sensor,) * len(data), unit="")
    is_still &= ~(spans.to_mask(walking_spans, len(is_still), TRACE_FS) & _is_mostly_faster(tilt, band))

    trace = np.full(len(is_still), np.nan)
    direction: Floats = np.ones(len(data))
    for piece in pieces:
        if _count_seconds(is_still[piece]) >= TRACE.min_trace_s:
            trace[piece], direction = _project(band[:, piece], is_still[piece], direction)
    rate_per_minute = _find_usual_rate(trace)
    return Breathing(trace, TRACE_FS, rate_per_minute, "" if rate_per_minute else _name_problem(has_data, is_still))


def _count_seconds(mask: Mask) -> float:
    return np.count_nonzero(mask) / TRACE_FS


def _sum_still_changes(changes: Floats, has_data: Mask, pieces: list[slice]) -> tuple[Floats, Mask]:
    """Return the tilt, and where there is data without a jolt.

    Summing only the changes there leaves no step behind a jolt or a gap, on which the filter would ring.
    """
    still_changes, is_still = np.zeros(changes.shape), has_data.copy()
    for piece in pieces:
        centred = _remove_offsets(changes[:, piece])
        is_still[piece] &= ~_find_jolts(centred, has_data[piece])
        steady_drift = centred[:, is_still[piece]].mean(axis=1, keepdims=True)
        still_changes[:, piece] = (centred - steady_drift) * is_still[piece]
    return np.cumsum(still_changes, axis=1), is_still


def find_rates_by_piece(trace: Floats) -> list[tuple[slice, float]]:
    """Return each piece of a trace that has a clear rate, with that rate a minute."""
    is_known = np.isfinite(trace)
    return [
        (piece, rate)
        for piece in split_into_pieces(is_known)
        if _count_seconds(is_known[piece]) >= TRACE.min_rate_s
        and (rate := breathing_rate.find_rate_per_minute(trace[piece], TRACE_FS))
    ]


def _find_usual_rate(trace: Floats) -> float | None:
    is_known, rates = np.isfinite(trace), find_rates_by_piece(trace)
    clear_s = sum(_count_seconds(is_known[piece]) for piece, _ in rates)
    if clear_s <= TRACE.min_clear_fraction * _count_seconds(is_known):
        return None
    return float(np.median([rate for _, rate in rates]))


def _downsample(data: Floats, fs: float) -> Floats:
    """Return each row at the trace's rate, smoothed so that heart sounds are not folded into the band of breathing."""
    is_present = np.isfinite(data)
    sums, weights = np.where(is_present, data, 0.0), is_present.astype(float)
    for _ in range(_SMOOTHING_PASSES):
        sums, weights = (ndimage.uniform_filter1d(x, round(fs / TRACE_FS) | 1) for x in (sums, weights))
    middles = ((np.arange(int(data.shape[1] / fs * TRACE_FS)) + 0.5) * fs / TRACE_FS).astype(int)
    present_fractions = weights[:, middles]
    return safe_divide(sums[:, middles], present_fractions * (present_fractions > 0.5), otherwise=np.nan)


def _remove_offsets(changes: Floats) -> Floats:
    """Subtract each row's median, which is a gyroscope's offset. What is missing becomes no change."""
    offsets = [np.nanmedian(row) if np.isfinite(row).any() else 0.0 for row in changes]
    return np.nan_to_num(changes - np.array(offsets)[:, None])


def _find_jolts(changes: Floats, has_data: Mask) -> Mask:
    speed = movement.moving_vector_rms(changes, TRACE_FS, TRACE.jolt_window_s)
    return speed > TRACE.jolt_ratio * np.median(speed[has_data])


def _band_pass(tilt: Floats) -> Floats:
    # Mirrored ends keep the level, so that the filter adds no slow wave of its own there.
    return signal.sosfiltfilt(_BAND_PASS, tilt, padtype="even", padlen=tilt.shape[1] - 1)


def _is_mostly_faster(tilt: Floats, band: Floats) -> Mask:
    """Tell footsteps from deep, quick breaths, which can be as strong: most of their change lies above the band."""
    inside, above = (
        movement.moving_vector_rms(np.gradient(x, axis=1), TRACE_FS, movement.MOVEMENT.walking_window_s)
        for x in (band, tilt - band)
    )
    return above > inside


def _project(band: Floats, is_still: Mask, previous_direction: Floats) -> tuple[Floats, Floats]:
    """Return the first principal component of a piece, and its direction, which keeps the previous piece's sign."""
    limits = TRACE.clip_sd * MAD_TO_SD * np.median(np.abs(band[:, is_still]), axis=1, keepdims=True)
    clipped = np.clip(band, -limits, limits)
    # The direction is that of the changes, in which breathing outweighs drift, and each moment counts alike.
    changes = np.gradient(band, axis=1) * is_still
    changes = safe_divide(changes, movement.moving_vector_rms(changes, TRACE_FS, TRACE.min_trace_s))
    direction = np.linalg.eigh(changes @ changes.T).eigenvectors[:, -1]
    if direction @ previous_direction < 0:
        direction = -direction
    trace = safe_divide(direction @ clipped, np.std(direction @ clipped[:, is_still]), otherwise=np.nan)
    return np.where(is_still, trace, np.nan), direction


def _name_problem(has_data: Mask, is_still: Mask) -> Problem:
    if _count_seconds(has_data) < TRACE.min_rate_s:
        return "short"
    return "movement" if _count_seconds(is_still) < TRACE.min_rate_s else "unclear"
