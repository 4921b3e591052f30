"""From an ECG to trusted beats, and to the strips that ECG classifiers judge."""

import numpy as np

from afib.analysis import Measurement
from afib.beats import ecg, impostors, leads, quality
from afib.common import spans
from afib.common.spans import Spans
from afib.findings import flutter, pauses, rate, wide_fast
from afib.findings.finding import spans_of
from afib.recording import Beats, Recording
from afib.settings import Settings, setting
from afib.steps.step import Step, cached

SHORTEST_S = 8.0
STRIP_S, LONGEST_STRIP_S = 30.0, 65.0
ADVICE = "Rest the arms, keep still, make sure the electrodes touch the skin, and record for 30 s."
_LEAST_SHARE, _ENOUGH_S = 0.3, 15.0  # of trusted beats; the classifier has a noisy class for what is a little better
_BRIDGE_S = 10.0  # a strip reaches across a gap this long
_WIDEST_RATIO = 5.0  # wider than for chest motion: an ECG shows the earliest beats, and may last a day


class EcgSettings(Settings):
    # fmt: off
    leads: str = setting("", "Leads", "The leads to use, by name, with commas between. Empty means all.",
        step="filter", channels=True, fitted=False)
    low_hz: float = setting(0.5, "Low cut", "Slower changes, the drift of the baseline, are removed.",
        step="filter", unit="Hz", limits=(0.1, 3, 0.1))
    high_hz: float = setting(40.0, "High cut", "Faster changes, mostly from muscles, are removed.",
        step="filter", unit="Hz", limits=(20, 80, 1))
    least_contrast: float = setting(4.0, "Least contrast", "How far complexes must stand out. Noise reaches about 3.",
        step="quality", limits=(3.5, 12, 0.1))
    # fmt: on


# fmt: off
STEPS = (
    Step("filter", "preprocessing", "Leads and filter",
         "Each lead loses its drift, mains hum and muscle noise, and is turned upright. The clearest is shown."),
    Step("beats", "preprocessing", "R peaks",
         "The Pan-Tompkins detector finds the steep QRS complexes; among several leads, the clear ones vote."),
    Step("quality", "preprocessing", "Signal quality",
         "Noise makes false beats, and false beats look like AF. Only intervals between clear beats are trusted."),
)
# fmt: on


@cached("filter", edited=False)
def find_beats(recording: Recording, settings: EcgSettings) -> leads.Leads:
    """Filter the chosen leads, and find their common beats."""
    band_hz, rows = (settings.low_hz, settings.high_hz), recording.rows(settings.leads)
    filtered = (ecg.clean(recording.data[row], recording.fs, recording.channels[row], *band_hz) for row in rows)
    return leads.together(list(map(ecg.find_beats, filtered)), strips(recording), EcgSettings().least_contrast)


@cached("quality")
def measure(recording: Recording, settings: EcgSettings) -> Measurement:
    """Find and judge the beats. The measurement has no features yet."""
    every = find_beats(recording.uncorrected, settings)
    found = every.beats.edited(recording.edits)
    gaps = ecg.missing(found.filtered)
    judged = quality.judge_ecg(found, gaps, settings.least_contrast)
    main = found.filtered if every.beats.filtered is every.each[0] else every.each[0]
    steps = {"filter": main, "beats": found, "quality": judged}
    beats = quality.bordering(judged.beats, judged.scores >= judged.threshold)
    before = None if recording.uncorrected is recording else measure(recording.uncorrected, settings).beats
    findings = (*wide_fast.find(found), *pauses.in_ecg(found, judged.beats, recording))
    length_s = recording.span_s[1] - recording.span_s[0]
    live_s = spans.total(spans.complement(gaps, *recording.span_s))
    if length_s < SHORTEST_S:
        problem = f"Too short: {length_s:.1f} s, and an ECG needs at least {SHORTEST_S:.0f} s. Record for 30 s."
    elif live_s < SHORTEST_S:
        problem = f"The trace is flat or missing for all but {live_s:.0f} s. {ADVICE}"
    elif spans.total(beats.readable) < min(_LEAST_SHARE * live_s, _ENOUGH_S):
        problem = f"The trace is too noisy: too few heartbeats stand clear of the noise. {ADVICE}"
    elif impostors.is_scattered(beats, _WIDEST_RATIO):
        problem = f"The spikes in this trace come at times more scattered than any heart's. {ADVICE}"
    elif impostors.is_synthetic(found, beats):
        problem = f"The trace holds spikes or waves without the shape of a heartbeat. {ADVICE}"
    else:
        waves = flutter.search(every, beats, strips(recording), spans_of(findings, "wide_fast"))
        return Measurement(
            steps | {"atrial_waves": waves},
            beats=beats,
            heart_rate_bpm=beats.heart_rate_bpm,
            findings=(*findings, *flutter.find(waves), *rate.find(beats)),
            uncorrected=before,
        )
    return Measurement(steps, problem=problem, findings=findings)


def strips(recording: Recording) -> Spans:
    """Return the recording as one strip if it is about as long as a watch's; otherwise as strips of 30 s or so.

    An excluded stretch shortens the strips that it reaches into, and moves no other.
    """
    parts = [spans.of()]
    for start_s, end_s in spans.merge(spans.from_mask(recording.uncorrected.present, recording.fs), bridge_s=_BRIDGE_S):
        count = 1 if end_s - start_s <= LONGEST_STRIP_S else int((end_s - start_s) / STRIP_S)
        edges = np.linspace(start_s, end_s, count + 1)
        parts.append(np.column_stack((edges[:-1], edges[1:])))
    found = np.vstack(parts)
    for start_s, end_s in spans.merge(np.sort(spans.of(recording.edits.excluded_s))):
        found[(found[:, 0] >= start_s) & (found[:, 0] < end_s), 0] = end_s
        found[(found[:, 1] > start_s) & (found[:, 1] <= end_s), 1] = start_s
    return found[np.diff(found)[:, 0] >= SHORTEST_S]


def readable(strips: Spans, beats: Beats, share: float) -> Spans:
    """Keep the strips of which trusted beats cover more than a share."""
    return strips[spans.covered(beats.readable, strips) > share * np.diff(strips)[:, 0]]


def no_strip(fewest_beats: int) -> str:
    """Say why not one strip could be measured."""
    return f"Too short: no strip has the {fewest_beats} clear beats that are needed. {ADVICE}"
