"""Early beats, pauses and beats of another shape in an ECG strip, told apart from artefacts that mimic them."""

import numpy as np
from scipy import ndimage

from afib.beats.ecg import correlation
from afib.common.arrays import Floats, Mask
from afib.features.atrial import MedianBeat
from afib.features.table import Feature

_EARLY, _ODD, _RATE = "Early beats and pauses", "Beats of another shape", "Heart rate"
_TIMING = (
    ("shortest", "Shortest interval against its neighbours"),
    ("second_shortest", "Second shortest interval against its neighbours"),
    ("longest", "Longest interval against its neighbours"),
    ("drop", "Largest shortening"),
    ("rise", "Largest lengthening"),
    ("swing", "Largest short-long swing"),
    ("second_swing", "Second largest short-long swing"),
    ("swing_contrast", "Largest swing against the usual change"),
    ("early", "Early beats"),
)
FEATURES = (
    *(Feature(f"{name}_{which}", f"{label} ({which} beats)", _EARLY)
      for which in ("clean", "trusted") for name, label in _TIMING),
    Feature("slowest", "Slowest rate over five beats", _RATE, "bpm"),
    Feature("fastest", "Fastest rate over five beats", _RATE, "bpm"),
    Feature("pause", "Longest interval", _EARLY, "ms"),
    Feature("odd_share", "Odd beats", _ODD, "%"),
    Feature("odd_quiet", "Odd beats in a quiet trace", _ODD),
    Feature("odd_early", "Odd beats that come early", _ODD),
    Feature("odd_twins", "Likeness of the two most alike odd beats", _ODD),
    Feature("odd_evidence", "Best evidence of an ectopic beat", _ODD),
    Feature("odd_evidence_second", "Second best evidence of an ectopic beat", _ODD),
    Feature("odd_prematurity", "That beat's interval against its neighbours", _ODD),
    Feature("odd_pause", "The interval after it", _ODD),
    Feature("odd_difference", "Its difference from the median beat", _ODD),
    Feature("odd_calm", "Unrest before it", _ODD),
    Feature("odd_neighbours", "Likeness of its neighbours", _ODD),
    Feature("odd_size", "Its size", _ODD),
    Feature("size_spread", "Spread of QRS sizes", _ODD),
)  # fmt: skip


def describe(rr_s: Floats, trusted: Mask, beats: Floats, template: MedianBeat, disturbance: Floats) -> Floats:
    """Return `FEATURES` for all beats of a strip. `beats` has a window for each, and `rr_s` the intervals between."""
    qrs = template.between(-0.1, 0.14)
    likeness = correlation(beats[:, qrs], template.median[qrs])
    usual = likeness > min(0.9, float(np.median(likeness)) - 0.05)
    clean = (
        trusted
        & usual[:-1]
        & usual[1:]
        & (np.maximum(disturbance[:-1], disturbance[1:]) < np.median(disturbance) + 0.25)
    )
    log_rr = np.log(rr_s)
    relative = log_rr - ndimage.median_filter(log_rr, 9, mode="mirror")
    known = rr_s[trusted] if trusted.any() else rr_s
    rates = 60 / ndimage.median_filter(known, 5, mode="mirror")
    timing = [value for kept in (clean, trusted) for value in _timing(log_rr, relative, kept)]
    odd = _odd_beats(relative, beats, template, likeness, disturbance)
    return np.r_[timing, rates.min(), rates.max(), 1000 * known.max(), odd]


def _timing(log_rr: Floats, relative: Floats, kept: Mask) -> list[float]:
    paired = kept[:-1] & kept[1:]
    if paired.sum() < 3:
        return [np.nan] * len(_TIMING)
    steps = np.diff(log_rr)
    ordered, changes = np.sort(relative[kept]), np.sort(steps[paired])
    # An early beat shortens one interval and lengthens the next; breathing does not turn so sharply.
    swings = np.sort(np.r_[0, 0, np.minimum(-steps[:-1], steps[1:])[paired[:-1] & paired[1:]]])
    contrast = swings[-1] / (np.median(np.abs(changes)) + 0.01)
    return [*ordered[[0, 1, -1]], *changes[[0, -1]], *swings[[-1, -2]], contrast, (swings > 0.12).sum()]


def _odd_beats(
    relative: Floats, beats: Floats, template: MedianBeat, likeness: Floats, disturbance: Floats
) -> list[float]:
    whole, before = template.between(-0.08, 0.3), template.between(-0.16, -0.09)
    left = (beats - template.median) / template.size
    difference, unrest = left[:, whole].std(axis=1), left[:, before].std(axis=1)
    sizes = np.ptp(beats[:, template.between(-0.08, 0.1)], axis=1) / template.size
    odd = (likeness < 0.85) | (difference > 4 * np.median(difference) + 0.05)
    early, pause = np.r_[0, relative], np.r_[relative, 0]
    neighbours = np.minimum(np.r_[0, likeness[:-1]], np.r_[likeness[1:], 0])
    around = np.maximum(np.r_[1, difference[:-1]], np.r_[difference[1:], 1])
    # Odd, between ordinary beats, early, and followed by a pause.
    evidence = (
        np.log((difference + 0.01) / (around + 0.01)) + 3 * np.clip(-early, -0.2, 0.25) + 3 * np.clip(pause, -0.4, 0.25)
    )
    second, best = np.argsort(evidence)[-2:]
    shapes = beats[odd, whole] - beats[odd, whole].mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-30
    return [
        100 * odd.mean(),
        (odd & (disturbance < 0.25) & (neighbours > 0.85)).sum(),
        (odd & (early < -0.1) & (pause > 0)).sum(),
        np.triu(shapes @ shapes.T, 1).max(initial=0),
        evidence[best],
        evidence[second],
        early[best],
        pause[best],
        difference[best],
        unrest[best],
        neighbours[best],
        sizes[best],
        np.subtract(*np.percentile(sizes, (90, 10))),
    ]
