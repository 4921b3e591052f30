"""A long recording's key figures in words, for the page and the report."""

from typing import NamedTuple

from afib.common import spans
from afib.findings.overview import Overview

_FEWEST_BEATS = 30  # outside AF, for a share of them to mean something


class Figure(NamedTuple):
    """`at_s` is where to look, if there is one place."""

    label: str
    value: str
    at_s: float | None = None


def figures(overview: Overview) -> list[Figure]:
    rates = {
        name: Figure(f"{name.capitalize()} rate", f"{bpm:.0f} bpm", at_s)
        for name, (bpm, at_s) in overview.extremes.items()
    }
    mean = Figure("Mean rate", f"{overview.beats.heart_rate_bpm:.0f} bpm")
    found = [rates["lowest"], mean, rates["highest"]] if rates else [mean]
    if episode := overview.longest_episode:
        found.append(Figure("Longest episode", spans.clock(episode[1] - episode[0]), episode[0]))
    if pause := overview.longest_pause:
        found.append(Figure("Longest pause", f"{pause[1] - pause[0]:.1f} s", pause[0]))
    early, among = overview.early
    if among >= _FEWEST_BEATS:
        found.append(Figure("Early beats", f"{early:,} ({early / among:.1%})"))
    return found
