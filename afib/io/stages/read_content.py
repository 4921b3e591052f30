"""Hold a table's unnamed columns against `afib.io.readings`: take the reading that clearly wins, or ask."""

from dataclasses import replace

import numpy as np

from afib.errors import Candidate
from afib.io import phrases, vocabulary
from afib.io.contents import Table
from afib.io.files import stem
from afib.io.readings import candidates, columns, questions, scores
from afib.io.readings.scores import Clues, Reading, Scores
from afib.io.stages import repair_timestamps
from afib.recording import Signal

_SIGNAL_OF_READING: dict[Reading | None, Signal] = {
    Reading.INTERVALS: "rr",
    Reading.HELD_INTERVALS: "rr",
    Reading.BEAT_TIMES: "rr",
    Reading.SAMPLE_NUMBERS: "rr",
    Reading.ECG: "ecg",
    Reading.CHEST_MOTION: "mcg",
}
_MAX_TIMED_ROWS = 50_000
_MAX_SCORED_COLUMNS = 6
_MAX_OFFERS = 4
# Three or six columns are not taken as axes if another reading scores this much on average. Set on development people.
_MIN_RIVAL_SCORES = {Reading.ECG: 0.15, Reading.SMOOTH_WAVE: 0.6}


def find_rate(table: Table, time_column: str | None) -> float | None:
    """Return the rate that a table's time column shows, or else the one that it states."""
    if time_column:
        start = replace(table, columns={time_column: table.columns[time_column][:_MAX_TIMED_ROWS]})
        times_s = repair_timestamps.convert_to_seconds(start, time_column, notes=[])
        step_s = repair_timestamps.compute_mean_step(times_s[np.isfinite(times_s)])
        return 1 / step_s if step_s else None
    return table.fs or read_rate_column(table)


def read_rate_column(table: Table) -> float | None:
    for name, values in table.columns.items():
        if vocabulary.parse(name).role == "rate":
            rate_hz = float(np.nanmedian(values))
            return rate_hz if rate_hz > 0 else None
    return None


def is_sampled(table: Table, given_hz: float | None, time_column: str | None) -> bool:
    """Tell whether the rows are known to come as fast as a waveform's samples."""
    return Clues(given_hz or find_rate(table, time_column)).is_sampled


def identify_column(table: Table, name: str, given_hz: float | None, time_column: str | None) -> Signal:
    """Return what a lone column holds, or ask."""
    values, fs = table.columns[name], given_hz or find_rate(table, time_column)
    if columns.is_named_as_sample_numbers(name, values) and not time_column:
        return "rr"
    clues = Clues(fs, _find_named_waveform(table, name))
    if time_column and not given_hz and columns.add_up_to_clock(values, table.columns[time_column]):
        if columns.follow_clock(values, table.columns[time_column]):
            return "rr"
        clues = replace(clues, fs=None)  # the clock's unit was guessed as if it timed samples
    column_scores = scores.score_column(values, clues)
    winner = scores.find_winner(column_scores)
    signal = _SIGNAL_OF_READING.get(winner)
    if signal == "rr" and (fs or winner is not Reading.SAMPLE_NUMBERS):
        return signal
    if other := table.unsupported_signal or vocabulary.find_unsupported_signal(stem(table.name)):
        raise questions.ask_for_a_supported_signal("The signal", other, table, phrases.FILE)
    if signal and fs:
        return signal
    raise questions.ask_what_it_is(winner, candidates.offer_column(values, column_scores, fs), table.rate_doubt)


def _find_named_waveform(table: Table, name: str) -> Signal | None:
    if vocabulary.parse(name).unit in vocabulary.BODY_VOLTAGES:
        return "ecg"
    if vocabulary.find_motion_sensor(stem(table.name)):
        return "mcg"
    return "ecg" if vocabulary.parse(stem(table.name)).role == "ecg" else None


def confirm_axes(table: Table, names: list[str], fs: float | None) -> None:
    """Ask about three or six columns, unless they have a rate and nothing speaks against their being axes."""
    channels = [table.columns[name] for name in names]
    has_gravity = columns.is_gravity(np.linalg.norm([channel[:2000] for channel in channels[:3]], axis=0))
    if fs and has_gravity:
        return
    typical = _score_typical_column(table, names, fs)
    rivals = [reading for reading, minimum in _MIN_RIVAL_SCORES.items() if typical[reading] >= minimum]
    winner = Reading.CHEST_MOTION if has_gravity or not rivals else rivals[0]
    if fs and winner is Reading.CHEST_MOTION:
        return
    offers = [candidates.offer_waveform("mcg", channels, fs), candidates.offer_waveform("ecg", channels, fs)]
    if winner is Reading.ECG:
        offers.reverse()
    is_clear = has_gravity or winner is Reading.SMOOTH_WAVE
    raise questions.ask_what_it_is(winner if is_clear else None, offers, table.rate_doubt)


def _score_typical_column(table: Table, names: list[str], fs: float | None) -> Scores:
    each = [scores.score_column(table.columns[name], Clues(fs)) for name in names[:_MAX_SCORED_COLUMNS]]
    return {reading: float(np.mean([column[reading] for column in each])) for reading in Reading}


def offer_columns(table: Table, labels: dict[str, str], fs: float | None, time_label: str | None) -> list[Candidate]:
    """Offer the columns that look most like a signal, each by itself. `labels` gives the label of each name."""
    scored_offers = []
    for name, label in list(labels.items())[:_MAX_SCORED_COLUMNS]:
        values = table.columns[name]
        column_scores = scores.score_column(values, Clues(fs))
        for offer in candidates.offer_column(values, column_scores, fs)[:1]:
            role = {"ecg": "ecg", "mcg": "acc_z", "rr": "beats" if columns.is_rising(values) else "rr"}[offer.signal]
            roles = {role: label, "time": time_label} if time_label else {role: label}
            where = f"column {list(table.columns).index(name) + 1}"
            located = replace(
                offer, label=f"{offer.label}, {where}", read_options={**offer.read_options, "columns": roles}
            )
            scored_offers.append((max(column_scores[reading] for reading in _SIGNAL_OF_READING if reading), located))
    offers = [offer for _, offer in sorted(scored_offers, key=lambda pair: -pair[0])]
    if len(labels) > 1 and all(offer.signal == "ecg" for offer in offers):
        leads = candidates.offer_waveform("ecg", [table.columns[name] for name in labels], fs)
        offers.insert(0, replace(leads, label=f"An ECG with {len(labels)} leads"))
    return offers[:_MAX_OFFERS]
