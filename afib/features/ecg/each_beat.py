"""Whether each beat has its P wave, judged against the P waves that the same recording shows within minutes of it."""

import numpy as np
from scipy import ndimage

from afib.beats.ecg import ODD_LIKENESS, USUAL_LIKENESS, EcgBeats
from afib.beats.leads import Leads
from afib.beats.qrs import COMPARED_S
from afib.common.arrays import Floats, Mask
from afib.dsp.windows import correlation, row_medians, windows
from afib.features.ecg.p_wave import after_t_wave

_EARLIEST_S, _LATEST_S = -0.28, -0.07
_STEP, _SLOPE = 2, 3  # every second sample is kept, and slopes are taken across three of those
_BLOCK_S = 300.0
_RUN_BEATS, _ALIKE = 9, 0.6  # a run of beats shows P waves if its neighbours are this alike; f waves stay under it
_FEWEST_SAMPLES, _FEWEST_SEEDS, _MOST_SEEDS = 10, 15, 200
_SHARED = 5.0  # neighbouring samples that share their noise
_OWN_SPREAD = 0.3  # of a P wave's size, from breathing alone
_FOR_AF, _AGAINST_AF = 1.5, 3.0  # log-odds; other rhythms lack P waves too, but AF never has them
_IN_A_RUN = -1.0


def missing_p(leads: Leads, found: EcgBeats) -> Floats:
    """Return each beat's log-odds of having no P wave; zero where that cannot be told.

    `found` are the beats after any edit. The P waves are learned from the unedited ones.
    """
    known, clear = _waves(leads, leads.beats)
    waves, own_clear = (known, clear) if np.array_equal(found.times_s, leads.beats.times_s) else _waves(leads, found)
    seeds, evidence = _in_runs(known, clear), np.zeros(len(waves))
    block, known_block = found.times_s // _BLOCK_S, leads.beats.times_s // _BLOCK_S
    for each in np.unique(block):
        near, here = seeds & (np.abs(known_block - each) <= 1), block == each
        if near.sum() >= _FEWEST_SEEDS:
            odds = _against(waves[here], own_clear[here], known[near], clear[near])
            if odds.max() > 0:
                conducted = _conducted(leads, found.times_s[here], leads.beats.times_s[near])
                odds = np.where(conducted & np.r_[True, conducted[:-1]], odds, np.minimum(odds, 0))
            evidence[here] = odds
    in_run = seeds if waves is known else _in_runs(waves, own_clear)
    return np.where(in_run, np.minimum(evidence, _IN_A_RUN), evidence)


def _waves(leads: Leads, found: EcgBeats) -> tuple[Floats, Mask]:
    """Return the slopes before each beat, lead after lead; and which are there, and clear of the last T wave."""
    fs, end_s = leads.each[0].fs, min(_LATEST_S, leads.complex_s[0])
    peaks = np.minimum(np.round(found.times_s * fs).astype(int), leads.each[0].data.shape[1] - 1)
    x = np.array([windows(lead.data[0], peaks, _EARLIEST_S, end_s, fs)[:, ::_STEP] for lead in leads.each])
    slopes = x[..., _SLOPE:] - x[..., :-_SLOPE]
    lags_s = _EARLIEST_S + _STEP * np.arange(slopes.shape[-1]) / fs
    clear = after_t_wave(np.diff(found.times_s, prepend=-1.0), lags_s) & (found.likeness >= ODD_LIKENESS)[:, None]
    clear = clear & np.isfinite(slopes)
    slopes = np.where(clear, slopes - slopes.mean(axis=-1, keepdims=True, where=clear | ~clear.any(-1)[..., None]), 0)
    # Each lead counts in units of its change from beat to beat, so a noisy one counts little.
    noise = [np.median(own[own > 0]) if own.any() else 1 for own in np.abs(np.diff(slopes[:, :, ::4], axis=1))]
    return np.hstack(list(slopes / np.array(noise, np.float32)[:, None, None])), np.hstack(list(clear))


def _conducted(leads: Leads, times_s: Floats, seeds_s: Floats) -> Mask:
    """Tell which complexes are those that follow P waves, in all leads. A ventricular beat has no P wave without AF."""
    fs, both_s = leads.each[0].fs, np.r_[times_s, seeds_s[:: len(seeds_s) // _MOST_SEEDS + 1]]
    peaks = np.minimum(np.round(both_s * fs).astype(int), leads.each[0].data.shape[1] - 1)
    each = [np.nan_to_num(windows(lead.data[0], peaks, *COMPARED_S, fs)) for lead in leads.each]
    complexes = np.hstack([x - x.mean(axis=1, keepdims=True) for x in each])
    return correlation(complexes[: len(times_s)], row_medians(complexes[len(times_s) :].T)) >= USUAL_LIKENESS


def _in_runs(waves: Floats, clear: Mask) -> Mask:
    """Tell which beats are like their neighbours, in a run of such beats."""
    unit = waves / np.maximum(np.linalg.norm(waves, axis=1, keepdims=True), 1e-30)
    usable = np.flatnonzero(clear.sum(axis=1) >= _FEWEST_SAMPLES)
    found = np.zeros(len(waves), bool)
    if len(usable) >= _RUN_BEATS:
        pairs = np.einsum("bt,bt->b", unit[usable[1:]], unit[usable[:-1]])
        alike = (pairs > _ALIKE) & (ndimage.percentile_filter(pairs, 30, _RUN_BEATS, mode="mirror") > _ALIKE)
        found[usable] = np.r_[alike, False] | np.r_[False, alike]
    return found


def _against(waves: Floats, clear: Mask, seeds: Floats, seeds_clear: Mask) -> Floats:
    """Weigh each beat's share of the seeds' P wave, which is one or nil, against the beat's own noise."""
    whole = seeds_clear.sum(axis=1) >= np.median(seeds_clear.sum(axis=1))
    p = row_medians(seeds[whole][:: whole.sum() // _MOST_SEEDS + 1].T)
    energy = np.maximum(clear @ p**2, 1e-9)
    share = waves @ p / energy
    noise = (((waves - share[:, None] * p) * clear) ** 2).sum(axis=1) / np.maximum(clear.sum(axis=1) - 1, 1)
    odds = (0.5 - share) / (_SHARED * noise / energy + _OWN_SPREAD**2)
    seen = np.minimum(2 * energy / (p @ p + 1e-9), 1)  # the rest of the P wave would lie under the T wave
    return seen * np.clip(odds, -_AGAINST_AF, _FOR_AF)
