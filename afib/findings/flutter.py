"""Regular atrial waves at 200 to 350 a minute: between the complexes, the trace repeats itself wave after wave.

No median beat is subtracted. In steady flutter the waves keep step with the beats, and would go with it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from afib.beats.leads import Leads
from afib.common import spans
from afib.common.arrays import Floats, Ints, Mask, runs
from afib.common.spans import Spans
from afib.features import ragged
from afib.findings.finding import Finding
from afib.recording import Beats

WINDOW_S = 10.0
_PERIODS_S = np.arange(0.17, 0.306, 0.0025)
_STEP = 2  # every second sample is enough under 40 Hz
_CYCLES = 3  # the trace must repeat after each of so many waves
_SLACK = 0.1  # by which the worst of them may fall short
_FEWEST_PAIRS_S, _PRIOR_PAIRS_S = 0.4, 0.3  # little evidence counts for less
_SMOOTH_S, _DRIFT_S = 0.03, 0.41
_LOUDEST = 3.0  # standard deviations
_MANY_LEADS = 6  # among so many one can match by chance, so the best two are averaged
_STEADY, _MOSTLY, _WHOLE = 0.06, 0.6, 0.04  # a pulse is steady if most intervals lie this near; and a ratio is whole
# The likeness that each kind of conduction needs. In fast sinus rhythm the T and P waves can fall in step by chance,
# and then pass for 3:1 or for slow 2:1 flutter; an uneven pulse leaves no such chance.
_UNEVEN, _FAST_TWO, _SLOW_TWO, _THREE, _MORE = 0.4, 0.53, 0.76, 0.65, 0.52
_SLOW_PERIOD_S = 0.23
_SAME_RATE = 0.08
# A long recording gives chance many tries. Unless it shows the waves throughout, two windows of a run need this margin.
_FEW_WINDOWS, _THROUGHOUT, _AMONG_MANY = 7, 0.9, 0.13
_IN_STEP, _BLOCKED_S = 0.15, 1.3  # waves by which a steady interval may miss a whole number; unless it is this long
_BLOCK = 256  # windows at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class AtrialWaves:
    """The search in each of `spans`: the likeliest period, and the lead that shows it best.

    `margin` is how far the waves' likeness lies above what flutter needs.
    """

    leads: Leads
    beats: Beats
    spans: Spans
    lead: Ints
    period_s: Floats
    margin: Floats


def search(leads: Leads, beats: Beats, strips: Spans, spoilt: Spans) -> AtrialWaves:
    """Search the strips, ten seconds at a time, between the trusted beats and outside the spoilt stretches."""
    where, complexes = _windows(strips), beats.times_s[:, None] + np.array(leads.complex_s)
    fs, samples = leads.each[0].fs / _STEP, leads.each[0].data[0, ::_STEP].size
    visible = spans.to_mask(beats.readable, samples, fs) & ~spans.to_mask(spoilt, samples, fs)
    visible &= ~_marked(complexes * fs, samples)
    blocks = (where[at : at + _BLOCK] for at in range(0, len(where), _BLOCK))
    lead, *found = np.hstack([np.empty((3, 0)), *(_best(leads, beats, visible, block) for block in blocks)])
    return AtrialWaves(leads, beats, where, lead.astype(int), *found)


def find(waves: AtrialWaves) -> list[Finding]:
    """Return the runs of windows with waves of one rate. A single window counts only where there is no other."""
    seen, where, findings = waves.margin > 0, waves.spans, []
    joined = seen[:-1] & seen[1:] & (where[1:, 0] <= where[:-1, 1] + WINDOW_S)
    joined &= np.abs(np.diff(np.log(waves.period_s))) < _SAME_RATE
    alone = seen.any() and spans.total(where) < 2 * WINDOW_S
    sporadic = len(where) > _FEW_WINDOWS and seen.mean() < _THROUGHOUT
    stretches = [(0, len(where) - 1)] if alone else runs(joined)
    for start_s, end_s in spans.merge(spans.of((where[a, 0], where[b, 1]) for a, b in stretches), bridge_s=WINDOW_S):
        inside = seen & (where[:, 1] > start_s) & (where[:, 0] < end_s)
        if sporadic and np.sort(waves.margin[inside])[-2] < _AMONG_MANY:
            continue
        rate = round(60 / float(np.median(waves.period_s[inside])) / 5) * 5
        lead = waves.leads.names[np.bincount(waves.lead[inside]).argmax()]
        best = f", clearest in {lead}" if len(waves.leads.each) > 1 else ""
        text = f"Regular atrial waves at about {rate} a minute for {spans.clock(end_s - start_s)}{best}."
        findings.append(Finding("flutter", float(start_s), float(end_s), text))
    return findings


def _windows(strips: Spans) -> Spans:
    parts = [spans.of()]
    for start_s, end_s in strips:
        starts_s = np.linspace(start_s, max(end_s - WINDOW_S, start_s), round((end_s - start_s) / WINDOW_S + 0.3))
        parts.append(np.column_stack((starts_s, np.minimum(starts_s + WINDOW_S, end_s))))
    return np.vstack(parts)


def _marked(stretches: Floats, samples: int) -> Mask:
    """Mark many short stretches, given in samples."""
    first, last = (
        np.bincount(edge, minlength=samples + 1) for edge in np.ceil(stretches).clip(0, samples).astype(int).T
    )
    return np.cumsum(first - last)[:-1] > 0


def _best(leads: Leads, beats: Beats, visible: Mask, where: Spans) -> Floats:
    """Return rows of each window's lead, period and margin."""
    fs = leads.each[0].fs / _STEP
    places = np.round(where[:, :1] * fs).astype(int) + np.arange(round(WINDOW_S * fs))
    inside = places < np.minimum(where[:, 1:] * fs, len(visible))
    places = np.minimum(places, len(visible) - 1)
    x = np.array([lead.data[0, ::_STEP][places] for lead in leads.each], np.float32)
    each = _likeness(x, visible[places] & inside, fs)
    likeness = np.sort(each, axis=0)[-2 if len(each) >= _MANY_LEADS else -1 :].mean(axis=0)
    margin = likeness - _needed(beats, where)
    period, window = margin.argmax(axis=1), np.arange(len(where))
    lead = each[:, window, period].argmax(axis=0)
    return np.array([lead, _PERIODS_S[period], np.maximum(margin[window, period], -1)])


def _likeness(x: Floats, visible: Mask, fs: float) -> Floats:
    """Return, by lead, window and period, how like itself the slope of the visible trace is one to three waves on."""
    slope = np.gradient(x, axis=-1)
    seen = (visible & np.isfinite(slope)).astype(np.float32)
    slope = ndimage.uniform_filter1d(np.nan_to_num(slope) * seen, round(_SMOOTH_S * fs)) * seen
    around, share = (ndimage.uniform_filter1d(values, round(_DRIFT_S * fs)) for values in (slope, seen))
    slope = (slope - around / np.maximum(share, 1e-3)) * seen
    deviation = np.sqrt((slope**2).sum(axis=-1, keepdims=True) / np.maximum(seen.sum(axis=-1, keepdims=True), 1))
    slope = np.clip(slope / np.maximum(deviation, 1e-30), -_LOUDEST, _LOUDEST)

    size = fft.next_fast_len(x.shape[-1] + round(_CYCLES * _PERIODS_S[-1] * fs) + 2, real=True)
    waves, energy, mask = (fft.rfft(values, size) for values in (slope, slope**2, seen))
    lags = np.array([0.5, *range(1, _CYCLES + 1)])[:, None] * _PERIODS_S * fs
    whole, part = lags.astype(int), (lags % 1).astype(np.float32)

    def at_lags(one: Floats, other: Floats) -> Floats:
        echo = fft.irfft((one * other.conj()).real, size)
        return echo[..., whole] * (1 - part) + echo[..., whole + 1] * part

    echoes, pairs = at_lags(waves, waves) / np.maximum(at_lags(energy, mask), 1e-3), at_lags(mask, mask)[..., 1:, :]
    halfway, echoes = echoes[..., 0, :], echoes[..., 1:, :]
    mean = (echoes * pairs).sum(axis=-2) / (pairs.sum(axis=-2) + _PRIOR_PAIRS_S * fs)
    worst = np.where(pairs > _FEWEST_PAIRS_S * fs, echoes, 1).min(axis=-2)
    # What repeats after half the period too is twice as fast: fibrillation, or a tremor.
    return np.minimum(mean, worst + _SLACK) - np.maximum(halfway, 0)


def _needed(beats: Beats, where: Spans) -> Floats:
    """Return, by window and period, the likeness that shows flutter; infinite where it could not drive this pulse."""
    first, last = np.searchsorted(beats.times_s, where).T
    index = first[:, None] + np.arange(max((last - first).max() - 1, 1))
    rr_s = ragged.only(np.r_[beats.rr_ms, np.nan].take(index, mode="clip") / 1000, index < last[:, None] - 1)
    usual_s = ragged.median(rr_s)[:, None]
    steady = (np.abs(rr_s / usual_s - 1) < _STEADY).sum(axis=1) >= _MOSTLY * ragged.count(rr_s)
    ratio = usual_s / _PERIODS_S
    two, three = (np.abs(ratio / count - 1) < _WHOLE for count in (2, 3))
    more = (ratio > 3.5) & ((np.abs(ratio - ratio.round()) < _IN_STEP) | (usual_s > _BLOCKED_S))
    needed = np.select(
        [two & (_PERIODS_S <= _SLOW_PERIOD_S), two, three, more], [_FAST_TWO, _SLOW_TWO, _THREE, _MORE], np.inf
    )
    return np.where(steady[:, None], needed, _UNEVEN)
