"""A long recording's key figures in words, for the page and the report."""

from typing import NamedTuple

from afib.common.edits import Edits
from afib.common.time_format import format_duration
from afib.findings.overview import BeatTally, Overview

_MIN_ASSESSABLE_BEATS = 30  # outside AF, for the share of premature ones to mean something


class KeyFigure(NamedTuple):
    """`at_s` is where to look, if there is one place."""

    label: str
    value: str
    at_s: float | None = None


def name_af_burden(edits: Edits) -> str:
    return "AF burden, with the reader's marks" if edits.marked_s or edits.rejected_s else "AF burden"


def list_key_figures(overview: Overview) -> list[KeyFigure]:
    key_figures = [KeyFigure("Mean rate", f"{overview.beats.heart_rate_bpm:.0f} bpm")]
    if overview.extreme_rates:
        lowest_bpm, lowest_at_s = overview.extreme_rates["lowest"]
        highest_bpm, highest_at_s = overview.extreme_rates["highest"]
        key_figures.insert(0, KeyFigure("Lowest rate", f"{lowest_bpm:.0f} bpm", lowest_at_s))
        key_figures.append(KeyFigure("Highest rate", f"{highest_bpm:.0f} bpm", highest_at_s))
    if episode := overview.longest_episode:
        start_s, end_s = episode
        key_figures.append(KeyFigure("Longest episode", format_duration(end_s - start_s), start_s))
    if pause := overview.longest_pause:
        start_s, end_s = pause
        key_figures.append(KeyFigure("Longest interval", f"{end_s - start_s:.1f} s", start_s))
    premature_count, assessable_count = overview.premature_counts
    if assessable_count >= _MIN_ASSESSABLE_BEATS:
        key_figures.append(KeyFigure("Early beats", f"{premature_count:,} ({premature_count / assessable_count:.1%})"))
    for name, tally in overview.beat_tallies.items():
        key_figures += _describe_tally(name, tally)
    return key_figures


def _describe_tally(name: str, tally: BeatTally) -> list[KeyFigure]:
    count = KeyFigure(f"{name.capitalize()} beats", f"{tally.beat_count:,}")
    if name == "paced":
        return [count] if tally.beat_count else []
    if not tally.run_count:
        return [count]
    runs = f"{tally.run_count:,} (longest {tally.longest_run_beats:,} beats)"
    return [count, KeyFigure(f"{name.capitalize()} runs", runs, tally.longest_run_start_s)]
