"""Real signals of each kind with their names removed, as many devices would write them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import interpolate, signal

import afib
from afib.common.arrays import Floats
from afib.lab import datasets, development
from afib.recording import Signal

_INTERVAL_COUNTS = (30, 60, 120, 300, 300, 1000, 3000, 20_000)
_ECG_RATES_HZ = (100, 128, 200, 250, 360, 500, 1000)
_MOTION_RATES_HZ = (50, 100, 200, 256)
_PULSE_RATES_HZ = (25, 50, 64, 100, 125, 250, 500)
_GRID_RATES_HZ = (1, 2, 3, 4, 4, 5, 10)
_MIN_ROWS_PER_BEAT = 1.5  # on a coarser grid, a row is about a beat
_OFFSETS_COUNTS = (0, 128, 340, 512, 1024, 2048, 32768)
_NOISE_LEVELS = (0, 0, 0.03, 0.1, 0.3)  # of the signal's standard deviation
_HUM_LEVELS = (0, 0, 0.1, 0.5, 2)  # likewise
_PACED_RECORDS = ("102", "104", "107", "217")  # of `mitdb`
_PULSE_FILES = ("pulse_wave_bare.csv", "pulse_wave_called_hr.csv", "pulse_wave_named.csv")
_PULSE_FILE_RATES_HZ = (100, 117, 100)


@dataclass(frozen=True, eq=False)
class Unnamed:
    """Numbers without names, a row for each column, and the truth about them.

    `signal` is None where afib can analyse no reading. `fs` is the rate that the user gives, if any.
    """

    kind: str
    origin: str
    values: Floats
    signal: str | None
    fs: float | None = None
    duration_s: float | None = None


def generate(*, held_out: bool, records: int, draws: int) -> Iterator[Unnamed]:
    """Yield `draws` versions of each kind from up to `records` records of each data set."""
    for data_set in ("afdb", "ltafdb", "mitdb", "nsr2db"):
        for path in _select(data_set, held_out, records):
            yield from _generate_from_beats(path, draws)
    for data_set in ("cinc2017", "chapman", "ptbxl", "mitdb", "wards", "vhd"):
        for path in _select(data_set, held_out, records):
            if data_set != "mitdb" or path.with_suffix(".dat").exists():
                yield from _generate_waveforms(path, "ecg", max(draws // 3, 1))
    for data_set in ("vhd", "mscardio", "breathing"):
        for path in _select(data_set, held_out, records):
            yield from _generate_waveforms(path, "mcg", max(draws // 3, 1))
    if not held_out:
        yield from _generate_real_pulse_waves(3 * draws)


def _select(data_set: str, held_out: bool, count: int) -> list[Path]:
    folder = datasets.find_folder(data_set)
    pattern = {"nsr2db": "*.txt", "mscardio": "Subject*.csv", "breathing": "Subject*.csv"}.get(data_set, "*.hea")
    paths = sorted(folder.rglob(pattern))
    datasets.make_seeded_generator(data_set).shuffle(paths)
    paths.sort(key=lambda path: not (data_set == "mitdb" and path.stem in _PACED_RECORDS))
    return list(islice((path for path in paths if development.is_held_out(path) == held_out), count))


def _generate_from_beats(path: Path, draws: int) -> Iterator[Unnamed]:
    annotated = datasets.read_annotated_beats(datasets.Case(path, "", ""))
    origin, all_rr_ms = f"{path.parent.name}/{path.stem}", annotated.beats.rr_ms
    random = datasets.make_seeded_generator(origin)
    for draw in range(2 * draws):
        count = random.choice([count for count in _INTERVAL_COUNTS if count <= len(all_rr_ms)])
        start = random.integers(len(all_rr_ms) - count + 1)
        rr_ms = all_rr_ms[start : start + count]
        if random.random() < 0.5:  # as a chest strap would time them, and not in the steps of a Holter's samples
            rr_ms = rr_ms + np.diff(random.uniform(-2, 2, count + 1))
        rr_ms, scale = np.maximum(rr_ms.round(), 1), random.choice((1, 1000))
        if origin in (f"mitdb/{record}" for record in _PACED_RECORDS):
            rhythm = "paced"
        elif annotated.is_af[start : start + count].mean() > 0.5:
            rhythm = "AF"
        else:
            rhythm = "ectopy" if np.mean(rr_ms[1:] < 0.8 * rr_ms[:-1]) > 0.01 else "regular"
        where, duration_s = f"{origin} {start}+{count}", rr_ms.sum() / 1000
        yield Unnamed(f"Intervals, {rhythm}", where, rr_ms[None] / scale, "rr", duration_s=duration_s)
        if draw % 2 == 0 and 120 <= count <= 3000 and rr_ms.max() < 3000:
            yield from _derive_from_intervals(rr_ms, where, random)


def _derive_from_intervals(rr_ms: Floats, origin: str, random: np.random.Generator) -> Iterator[Unnamed]:
    times_s = np.cumsum(rr_ms) / 1000
    duration_s = times_s[-1]
    yield Unnamed("Beat times", origin, np.cumsum(rr_ms)[None] / random.choice((1000, 1)), "rr", duration_s=duration_s)
    yield Unnamed("Heart rates", origin, np.round(60_000 / rr_ms)[None], None)
    grid_hz = random.choice(_GRID_RATES_HZ)
    grid_s = np.arange(times_s[0], times_s[-1], 1 / grid_hz)
    interpolator = interpolate.make_interp_spline(times_s, rr_ms, k=random.choice((1, 3)))
    for kind, values in (
        ("Held intervals", rr_ms[np.searchsorted(times_s, grid_s, "right") - 1]),
        ("Interpolated intervals", interpolator(grid_s).round(random.choice((0, 1, 3)))),
    ):
        is_coarse = len(grid_s) < _MIN_ROWS_PER_BEAT * len(rr_ms)
        name = "Either, under 1.5 rows a beat" if is_coarse else kind
        yield Unnamed(name, f"{origin} at {grid_hz} Hz", values[None], "rr", duration_s=duration_s)
    fs = random.choice(_PULSE_RATES_HZ)
    pulse_wave = _draw_pulse_wave(times_s[times_s < 60], fs, random)
    yield from _record("Pulse wave, drawn on real beats", origin, pulse_wave[None], None, fs, random)


def _draw_pulse_wave(beats_s: Floats, fs: float, random: np.random.Generator) -> Floats:
    """Draw a quick rise, a slow fall and a reflected wave for each beat, on a baseline that follows breathing."""
    times_s = np.arange(0, beats_s[-1], 1 / fs)
    rise_s, reflection = random.uniform(0.04, 0.08), random.uniform(0, 0.5)
    wave = random.uniform(0, 0.3) * np.sin(2 * np.pi * random.uniform(0.15, 0.35) * times_s)
    for delay_s, height in ((0, 1), (0.28, reflection)):
        age = np.clip((times_s[:, None] - beats_s - delay_s) / rise_s, 0, 30)
        wave += height * (age**3 * np.exp(-age)).sum(axis=1)
    return wave


def _generate_real_pulse_waves(draws: int) -> Iterator[Unnamed]:
    for name, file_hz in zip(_PULSE_FILES, _PULSE_FILE_RATES_HZ, strict=True):
        lines = (datasets.find_folder("faults") / name).read_text().split()[1:]
        wave = np.array([[float(line.split(",")[-1]) for line in lines]])
        random = datasets.make_seeded_generator(name)
        for fs in random.choice(_PULSE_RATES_HZ, draws):
            yield from _record("Pulse wave, real", name, _resample(wave, file_hz, fs), None, fs, random)


def _generate_waveforms(path: Path, signal_name: Signal, draws: int) -> Iterator[Unnamed]:
    recording = afib.read(path, signal_name)
    origin = f"{path.parent.name}/{path.stem}"
    random = datasets.make_seeded_generator(origin)
    kind, rates_hz = ("ECG", _ECG_RATES_HZ) if signal_name == "ecg" else ("Chest motion", _MOTION_RATES_HZ)
    for _ in range(draws):
        fs, duration_s = random.choice(rates_hz), random.choice((10, 30, 60) if signal_name == "ecg" else (30, 60))
        data = np.nan_to_num(recording.data[:, : round(duration_s * recording.fs)].astype(float))
        data = _resample(data, recording.fs, fs)
        channel = random.integers(len(data))
        yield from _record(kind, f"{origin} {recording.channels[channel]}", data[[channel]], signal_name, fs, random)
        if signal_name == "mcg" and np.abs(data[:3].mean(axis=1)).max() > 8:
            axis = data[[np.abs(data[:3].mean(axis=1)).argmax()]] * random.choice((1, 1 / 9.81, 1000 / 9.81))
            yield Unnamed("Chest motion, no rate", f"{origin} with gravity", np.abs(axis), "mcg")
            yield Unnamed("Chest motion, with its rate", f"{origin} with gravity", axis, "mcg", fs)
        if len(data) >= 3:
            yield Unnamed(f"{kind}, three columns", origin, data[:3], signal_name, fs)


def _resample(data: Floats, from_hz: float, to_hz: float) -> Floats:
    ratio = Fraction(int(to_hz), round(from_hz))
    return signal.resample_poly(data, ratio.numerator, ratio.denominator, axis=1, padtype="mean")


def _record(
    kind: str, origin: str, data: Floats, signal_name: str | None, fs: float, random: np.random.Generator
) -> Iterator[Unnamed]:
    """Add noise and hum, and write the result as a converter's counts or volts: once with its rate, once without."""
    noise, hum, offset = (random.choice(levels) for levels in (_NOISE_LEVELS, _HUM_LEVELS, _OFFSETS_COUNTS))
    phases = 2 * np.pi * random.choice((50, 60)) * random.uniform(0.998, 1.002) * np.arange(data.shape[1]) / fs
    values = (data - data.mean()) / (data.std() or 1)
    values = values + noise * random.normal(size=data.shape) + hum * np.sin(phases + random.uniform(0, 6))
    gain = (offset or 500) * random.choice((0.02, 0.05, 0.12))
    values = np.round(offset + gain * values) * random.choice((1, 1, 3.3 / 1024))
    origin = f"{origin} at {fs} Hz, noise {noise}, hum {hum}, offset {offset}, gain {gain:g}"
    is_pulse = signal_name is None
    yield Unnamed(kind if is_pulse else f"{kind}, no rate", origin, values, signal_name)
    yield Unnamed(kind if is_pulse else f"{kind}, with its rate", origin, values, signal_name, float(fs))
