"""Put sensors with clocks of their own on one time grid. Gaps stay gaps."""

from dataclasses import dataclass, replace

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, find_runs
from afib.errors import AfibError, AmbiguousFileError, format_count, quoted
from afib.io import apps, limits, vocabulary
from afib.io.contents import Contents
from afib.io.files import stem
from afib.io.phrases import Phrases
from afib.io.stages import read_content, repair_timestamps
from afib.io.stages.identify_columns import Stream
from afib.io.stages.repair_timestamps import MAX_BRIDGED_GAP_S
from afib.recording import Recording

MIN_RATE_HZ = {"acc": 40.0, "gyro": 40.0, "ecg": 90.0}
_SENSOR_NAMES = {"acc": "accelerometer", "gyro": "gyroscope", "ecg": "ECG"}
_ALWAYS_ALLOWED_GRID_POINTS = 1e6
# Readings are coarsely rounded if this fraction of them repeat the one before. Origin: chosen by hand, not tuned.
_MIN_ROUNDED_REPEATS = 0.3


@dataclass(frozen=True, eq=False)
class _Readings:
    """A stream's samples with their times. `times_s` is None where they come evenly, from zero."""

    stream: Stream
    values: Floats
    times_s: Floats | None
    fs: float
    notes: list[str]

    @property
    def sample_count(self) -> int:
        return self.values.shape[1]

    @property
    def start_s(self) -> float:
        return 0.0 if self.times_s is None else float(self.times_s[0])

    def compute_times(self) -> Floats:
        return np.arange(self.sample_count) / self.fs if self.times_s is None else self.times_s


def assemble(name: str, streams: list[Stream], contents: Contents, given_hz: float | None) -> Recording:
    """Make a recording of the best stream of each sensor."""
    sensors, too_slow_messages = [], []
    for kind in sorted({stream.kind for stream in streams}):
        versions = [_time_stream(stream, contents, given_hz) for stream in streams if stream.kind == kind]
        sensor = _choose_version(versions)
        if sensor.fs >= MIN_RATE_HZ[kind]:
            sensors.append(sensor)
        else:
            too_slow_messages.append(_describe_slow_sensor(sensor, contents.source, is_rate_given=bool(given_hz)))
    if not sensors:
        raise AfibError(too_slow_messages[0])
    fs = max(sensor.fs for sensor in sensors)
    if fs > limits.MAX_RATE_HZ:
        raise AfibError(
            f"The sampling rate would be {fs:,.0f} Hz; the limit is {limits.MAX_RATE_HZ:,.0f} Hz. "
            "Check the unit of the time column, or give the rate."
        )
    data = _put_on_grid(sensors, fs, contents.phrases)
    _bridge_short_gaps(data, round(MAX_BRIDGED_GAP_S * fs))
    recording = Recording(
        name,
        sensors[0].stream.signal,
        data,
        channels=tuple(channel for sensor in sensors for channel in sensor.stream.columns),
        units=tuple(vocabulary.parse(column).unit for sensor in sensors for column in sensor.stream.columns.values()),
        fs=fs,
        origin_s=max(sensor.start_s for sensor in sensors),
        notes=tuple(note for sensor in sensors for note in sensor.notes),
    )
    assumptions = [sensor.stream.assumption for sensor in sensors if sensor.stream.assumption]
    left_out = [f"{message} It was left out." for message in too_slow_messages]
    return replace(recording, warnings=(*assumptions, *left_out, *_warn_of_gaps(recording, contents)))


def _choose_version(versions: list[_Readings]) -> _Readings:
    """Choose among a sensor's versions: highest rate, most axes, calibrated, and with gravity left in."""
    max_rate_hz = max(version.fs for version in versions)

    def rank(version: _Readings) -> tuple[int, ...]:
        words = " ".join([stem(version.stream.table.name), *version.stream.columns.values()]).lower()
        is_derived = any(word in words for word in ("linear", "user", "motion"))
        return (
            version.fs > 0.9 * max_rate_hz,
            len(version.values),
            "uncal" not in words,
            "total" in words,
            not is_derived,
        )

    return max(versions, key=rank)


def _time_stream(stream: Stream, contents: Contents, given_hz: float | None) -> _Readings:
    """Time the samples by the given rate; or else by the time column; or else by the rate that the file states."""
    if stream.kind != "ecg":
        stream = replace(stream, columns=dict(sorted(stream.columns.items())))
    table, values, phrases = stream.table, stream.values, contents.phrases
    names = ", ".join(quoted(column) for column in stream.columns.values())
    notes = [f"The {_SENSOR_NAMES[stream.kind]} is {names} in {quoted(table.name)}."]
    if values.shape[1] < 2:
        raise AfibError(f"{quoted(table.name)} has only one sample. Record for at least 30 s.")
    if given_hz:
        return _Readings(stream, values, None, given_hz, [*notes, f"The rate, {given_hz:g} Hz, is as given."])
    if stream.time_column is None:
        stated_hz = table.fs or read_content.read_rate_column(table)
        if not stated_hz:
            raise AmbiguousFileError(
                f"{quoted(table.name)} has no time column and {table.rate_doubt or 'states no sampling rate'}. "
                f"Give the rate in Hz ({phrases.rate_option}), or say that these are beat intervals."
            )
        notes.append(f"The rate, {stated_hz:g} Hz, is stated in the {phrases.noun}.")
        return _Readings(stream, values, None, stated_hz, notes)

    times_s = repair_timestamps.convert_to_seconds(table, stream.time_column, notes)
    times_s, values = _keep_timed_rows(times_s, values, table.name, phrases)
    for pause_start_s, pause_s in reversed(contents.pauses):
        times_s = np.where(times_s > pause_start_s, times_s + pause_s, times_s)
    times_s, values = repair_timestamps.make_increasing(times_s, values, phrases, notes)
    row_count = len(times_s)
    if stream.kind != "ecg":
        times_s, values = repair_timestamps.drop_held_readings(times_s, values)
    times_s = repair_timestamps.spread_bursts(times_s)
    step_s = repair_timestamps.compute_mean_step(times_s)
    if not step_s > 0:
        raise AfibError(repair_timestamps.NEVER_ADVANCES)
    fs = float(f"{1 / step_s:.7g}")
    note = f"Its rate, {fs:.1f} Hz, is measured from {quoted(stream.time_column)}."
    if len(times_s) < row_count:
        note += f" Only {len(times_s) / row_count:.0%} of the rows are new readings."
    return _Readings(stream, values, times_s, fs, [*notes, note])


def _keep_timed_rows(times_s: Floats, values: Floats, table_name: str, phrases: Phrases) -> tuple[Floats, Floats]:
    """Keep the rows that have a time and a value. Axes that were timed one by one are brought together."""
    is_present = np.isfinite(values) & np.isfinite(times_s)
    samples_per_channel, complete_row_count = is_present.sum(axis=1), is_present.all(axis=0).sum()
    if samples_per_channel.min() < 2:
        raise AfibError(
            f"{quoted(table_name)} has a channel with under two timed samples. {phrases.fix_empty_channel}."
        )
    if (
        complete_row_count < 0.9 * samples_per_channel.max()
        and samples_per_channel.min() > 0.8 * samples_per_channel.max()
        and (np.diff(times_s[is_present.any(axis=0)]) >= 0).all()
    ):
        shared_times_s = times_s[is_present[samples_per_channel.argmax()]]
        channels = zip(values, is_present, strict=True)
        interpolated = [np.interp(shared_times_s, times_s[rows], axis[rows]) for axis, rows in channels]
        return shared_times_s, np.array(interpolated)
    if complete_row_count < 2:
        raise AfibError(f"The channels of {quoted(table_name)} never have values in the same rows. Choose fewer.")
    has_most_channels = is_present.sum(axis=0) > len(values) / 2  # one channel's holes must not cost the others
    return times_s[has_most_channels], values[:, has_most_channels]


def _put_on_grid(sensors: list[_Readings], fs: float, phrases: Phrases) -> Floats:
    sample_count = sensors[0].sample_count
    if all(sensor.times_s is None and sensor.fs == fs and sensor.sample_count == sample_count for sensor in sensors):
        limits.check_duration(sample_count / fs, phrases)
        return sensors[0].values if len(sensors) == 1 else np.vstack([sensor.values for sensor in sensors])
    clocks_s = [sensor.compute_times() for sensor in sensors]
    start_s, end_s = max(times_s[0] for times_s in clocks_s), min(times_s[-1] for times_s in clocks_s)
    if end_s <= start_s:
        raise AfibError(f"The sensors' times do not overlap. Give the {phrases.plural_noun} of one recording only.")
    grid_points = (end_s - start_s) * fs
    if grid_points > max(limits.MAX_GRID_POINTS_PER_SAMPLE * max(map(len, clocks_s)), _ALWAYS_ALLOWED_GRID_POINTS):
        jump_s = max(np.diff(times_s).max() for times_s in clocks_s)
        raise AfibError(
            f"The time column jumps by {jump_s:,.0f} s, so the recording would be almost all gap. "
            f"Remove the row with the wrong time, split the {phrases.noun} there, or give the sampling rate."
        )
    limits.check_shape(sum(len(sensor.values) for sensor in sensors), grid_points, phrases)
    grid_s = np.arange(round(grid_points) + 1) / fs
    return np.vstack(
        [
            _interpolate(times_s - start_s, sensor.values, sensor.fs, grid_s)
            for times_s, sensor in zip(clocks_s, sensors, strict=True)
        ]
    )


def _interpolate(times_s: Floats, values: Floats, fs: float, grid_s: Floats) -> Floats:
    if len(times_s) == len(grid_s) and np.abs(times_s - grid_s).max() < 0.51 / fs:
        return values  # even but for the rounding of the timestamps
    steps_s = np.diff(times_s)
    resampled = np.array([np.interp(grid_s, times_s, channel) for channel in values])
    if steps_s.min() > 0.3 / fs and np.isfinite(values).all():
        # Straight lines would dull the heart sounds; a spline keeps them, but swings wildly inside holes.
        from scipy.interpolate import CubicSpline

        enclosing_step = np.clip(np.searchsorted(times_s, grid_s) - 1, 0, len(steps_s) - 1)
        is_dense = steps_s[enclosing_step] < 2.5 / fs
        is_repeat = np.diff(values) == 0
        is_curved = np.broadcast_to(is_dense, resampled.shape)
        if is_repeat.mean() > _MIN_ROUNDED_REPEATS:  # level stretches stay level, so that the rounding can be named
            is_curved = is_curved & ~is_repeat[:, enclosing_step]
        resampled = np.where(is_curved, CubicSpline(times_s, values, axis=1)(grid_s), resampled)
    rows_before_gaps = np.flatnonzero(steps_s > MAX_BRIDGED_GAP_S + 1 / fs)
    gaps = np.column_stack((times_s[rows_before_gaps] + 0.1 / fs, times_s[rows_before_gaps + 1]))
    resampled[:, spans.contain(gaps, grid_s)] = np.nan
    return resampled


def _bridge_short_gaps(data: Floats, max_gap_samples: int) -> None:
    """Draw a line across each short run of missing samples, in place."""
    for channel in data:
        for start, end in find_runs(~np.isfinite(channel)):
            if end - start <= max_gap_samples and start > 0 and end < len(channel):
                channel[start:end] = np.linspace(channel[start - 1], channel[end], end - start + 2)[1:-1]


def _describe_slow_sensor(sensor: _Readings, source: str, *, is_rate_given: bool) -> str:
    kind = sensor.stream.kind
    advice = "Check the rate that you gave." if is_rate_given else apps.format_rate_advice(source)
    return (
        f"The {_SENSOR_NAMES[kind]} gives {sensor.fs:.3g} new readings a second ({sensor.fs:.3g} Hz), and "
        f"heartbeats need at least {MIN_RATE_HZ[kind]:.0f} Hz. {advice}"
    )


def _warn_of_gaps(recording: Recording, contents: Contents) -> list[str]:
    gaps = recording.gaps
    if not len(gaps):
        return []
    gaps_s = spans.total_duration_s(gaps)
    warning = f"The recording has {format_count(len(gaps), 'gap')}, {gaps_s:.1f} s in all, left out of the analysis."
    if recording.signal == "mcg" and not contents.pauses:
        warning += " Keep the screen on and the app in front while recording."
    return [warning]
