"""Put sensors with clocks of their own on one time grid. Gaps stay gaps."""

from dataclasses import dataclass, replace

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, runs
from afib.errors import AfibError, AmbiguousFileError, counted, quoted
from afib.io import apps, limits, vocabulary
from afib.io.contents import Contents
from afib.io.files import stem
from afib.io.stages import mend_clocks
from afib.io.stages.identify_columns import Stream
from afib.recording import Recording

MIN_RATE_HZ = {"acc": 40.0, "gyro": 40.0, "ecg": 90.0}
_KIND_NAMES = {"acc": "accelerometer", "gyro": "gyroscope", "ecg": "ECG"}


@dataclass(frozen=True, eq=False)
class _Timed:
    """A stream's readings. `times_s` is None where they come evenly, from zero."""

    stream: Stream
    values: Floats
    times_s: Floats | None
    fs: float
    notes: list[str]


def assemble(name: str, streams: list[Stream], contents: Contents, fs: float | None) -> Recording:
    """Make a recording of the best stream of each sensor."""
    kinds = sorted({stream.kind for stream in streams})
    best = [_best([s for s in streams if s.kind == kind], contents, fs) for kind in kinds]
    fast = [timed for timed in best if timed.fs >= MIN_RATE_HZ[timed.stream.kind]]
    slow = [_too_slow(timed, contents.source, given=bool(fs)) for timed in best if timed not in fast]
    if not fast:
        raise AfibError(slow[0])
    rate = max(timed.fs for timed in fast)
    if rate > limits.MAX_RATE_HZ:
        raise AfibError(
            f"The sampling rate would be {rate:,.0f} Hz; the limit is {limits.MAX_RATE_HZ:,.0f} Hz. "
            "Check the unit of the time column, or give the rate."
        )
    data = _on_grid(fast, rate)
    _bridge(data, round(mend_clocks.BRIDGE_S * rate))
    channels = [(channel, column) for timed in fast for channel, column in timed.stream.columns.items()]
    recording = Recording(
        name,
        fast[0].stream.signal,
        data,
        channels=tuple(channel for channel, _ in channels),
        units=tuple(vocabulary.parse(column).unit for _, column in channels),
        fs=rate,
        origin_s=max(0.0 if timed.times_s is None else float(timed.times_s[0]) for timed in fast),
        notes=tuple(note for timed in fast for note in timed.notes),
    )
    guesses = [timed.stream.guess for timed in fast if timed.stream.guess]
    left_out = [f"{message} It was left out." for message in slow]
    return replace(recording, warnings=(*guesses, *left_out, *_gap_warning(recording, contents)))


def _best(streams: list[Stream], contents: Contents, fs: float | None) -> _Timed:
    """Choose among a sensor's versions: most axes, highest rate, calibrated, and with gravity left in."""
    timed = [_timed(stream, contents, fs) for stream in streams]
    top = max(item.fs for item in timed)

    def merit(item: _Timed) -> tuple[int, ...]:
        words = " ".join([stem(item.stream.table.name), *item.stream.columns.values()]).lower()
        derived = any(word in words for word in ("linear", "user", "motion"))
        return item.fs > 0.9 * top, len(item.values), "uncal" not in words, "total" in words, not derived

    return max(timed, key=merit)


def _timed(stream: Stream, contents: Contents, fs: float | None) -> _Timed:
    if stream.kind != "ecg":
        stream.columns = dict(sorted(stream.columns.items()))
    table, values, what = stream.table, stream.values, _KIND_NAMES[stream.kind]
    names = ", ".join(quoted(column) for column in stream.columns.values())
    notes = [f"The {what} is {names} in {quoted(table.name)}."]
    if values.shape[1] < 2:
        raise AfibError(f"{quoted(table.name)} has only one sample. Record for at least 30 s.")
    stated = table.fs or _rate_column(stream)
    if fs or stream.time is None:
        if not (rate := fs or stated):
            raise AmbiguousFileError(
                f"{quoted(table.name)} has no time column and states no sampling rate. "
                "Give the rate in Hz (--fs on the command line), or say that these are beat intervals."
            )
        notes.append(f"The rate, {rate:g} Hz, is {'as given' if fs else 'stated in the file'}.")
        return _Timed(stream, values, None, rate, notes)

    times_s = mend_clocks.in_seconds(table, stream.time, notes)
    times_s, values = _readings(times_s, values, table.name)
    for at_s, length_s in reversed(contents.pauses):
        times_s = np.where(times_s > at_s, times_s + length_s, times_s)
    times_s, values = mend_clocks.clean(times_s, values, notes)
    rows = len(times_s)
    if stream.kind != "ecg":
        times_s, values = mend_clocks.drop_held(times_s, values)
    times_s = mend_clocks.smooth_bursts(times_s)
    step_s = mend_clocks.typical_step(times_s)
    if not step_s > 0:
        raise AfibError("The time column never advances. Choose another one, or give the sampling rate.")
    rate = float(f"{1 / step_s:.7g}")
    held = f" Only {len(times_s) / rows:.0%} of the rows are new readings." if len(times_s) < rows else ""
    notes.append(f"Its rate, {rate:.1f} Hz, is measured from {quoted(stream.time)}.{held}")
    return _Timed(stream, values, times_s, rate, notes)


def _rate_column(stream: Stream) -> float | None:
    columns = stream.table.columns
    rates = [np.nanmedian(columns[name]) for name in columns if vocabulary.parse(name).role == "rate"]
    return float(rates[0]) if rates and rates[0] > 0 else None


def _readings(times_s: Floats, values: Floats, name: str) -> tuple[Floats, Floats]:
    """Keep the rows that have a time and a value. Axes stamped one by one are brought together."""
    known = np.isfinite(values) & np.isfinite(times_s)
    rows = known[known.sum(axis=1).argmax()]
    if known.sum(axis=1).min() < 2:
        raise AfibError(f"{quoted(name)} has a channel with under two timed samples. Export it again.")
    apart = known.all(axis=0).sum() < 0.9 * rows.sum()
    if apart and (np.diff(times_s[known.any(axis=0)]) >= 0).all():
        filled = [np.interp(times_s[rows], times_s[k], v[k]) for v, k in zip(values, known, strict=True)]
        if known.sum(axis=1).min() > 0.8 * rows.sum():
            return times_s[rows], np.array(filled)
    if known.all(axis=0).sum() < 2:
        raise AfibError(f"The channels of {quoted(name)} never have values in the same rows. Choose fewer.")
    rows = 2 * known.sum(axis=0) > len(values)  # one channel's holes must not cost the others their samples
    return times_s[rows], values[:, rows]


def _on_grid(sensors: list[_Timed], fs: float) -> Floats:
    if all(s.times_s is None and s.fs == fs and s.values.shape[1] == sensors[0].values.shape[1] for s in sensors):
        limits.check_duration(sensors[0].values.shape[1] / fs)
        return sensors[0].values if len(sensors) == 1 else np.vstack([sensor.values for sensor in sensors])
    clocks = [np.arange(s.values.shape[1]) / s.fs if s.times_s is None else s.times_s for s in sensors]
    start_s, end_s = max(clock[0] for clock in clocks), min(clock[-1] for clock in clocks)
    if end_s <= start_s:
        raise AfibError("The sensors' times do not overlap. Give the files of one recording only.")
    samples = (end_s - start_s) * fs
    if samples > max(limits.MAX_GAP * max(map(len, clocks)), 1e6):
        jump_s = max(np.diff(clock).max() for clock in clocks)
        raise AfibError(
            f"The time column jumps by {jump_s:,.0f} s, so the recording would be almost all gap. "
            "Remove the row with the wrong time, split the file there, or give the sampling rate."
        )
    limits.check_shape(sum(len(sensor.values) for sensor in sensors), samples)
    grid = np.arange(round(samples) + 1) / fs
    return np.vstack([_resample(c - start_s, s.values, s.fs, grid) for c, s in zip(clocks, sensors, strict=True)])


def _resample(times_s: Floats, values: Floats, fs: float, grid: Floats) -> Floats:
    if len(times_s) == len(grid) and np.abs(times_s - grid).max() < 0.51 / fs:
        return values  # even but for the rounding of the stamps
    steps = np.diff(times_s)
    resampled = np.array([np.interp(grid, times_s, row) for row in values])
    if steps.min() > 0.3 / fs and np.isfinite(values).all():
        # Straight lines would dull the heart sounds; a spline keeps them, but swings wildly inside holes.
        from scipy.interpolate import CubicSpline

        step = np.clip(np.searchsorted(times_s, grid) - 1, 0, len(steps) - 1)
        dense = steps[step] < 2.5 / fs
        resampled[:, dense] = CubicSpline(times_s, values, axis=1)(grid[dense])
    holes = np.flatnonzero(steps > mend_clocks.BRIDGE_S + 1 / fs)
    resampled[:, spans.contain(np.column_stack((times_s[holes] + 0.1 / fs, times_s[holes + 1])), grid)] = np.nan
    return resampled


def _bridge(data: Floats, longest: int) -> None:
    """Draw a line across each short run of missing samples."""
    for row in data:
        for start, end in runs(~np.isfinite(row)):
            if end - start <= longest and start > 0 and end < len(row):
                row[start:end] = np.linspace(row[start - 1], row[end], end - start + 2)[1:-1]


def _too_slow(timed: _Timed, source: str, *, given: bool) -> str:
    kind = timed.stream.kind
    advice = "Check the rate that you gave." if given else apps.rate_advice(source)
    return (
        f"The {_KIND_NAMES[kind]} gives {timed.fs:.3g} new readings a second ({timed.fs:.3g} Hz), and "
        f"heartbeats need at least {MIN_RATE_HZ[kind]:.0f} Hz. {advice}"
    )


def _gap_warning(recording: Recording, contents: Contents) -> list[str]:
    if not len(recording.gaps):
        return []
    count, length = len(recording.gaps), spans.total(recording.gaps)
    advice = " Keep the screen on and the app in front while recording."
    return [
        f"The recording has {counted(count, 'gap')}, {length:.1f} s in all, left out of the analysis."
        + (advice if recording.signal == "mcg" and not contents.pauses else "")
    ]
