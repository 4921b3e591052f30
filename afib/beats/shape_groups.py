"""Cut each beat out of all leads, and sort the beats into groups of the same shape."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Ints, safe_divide
from afib.dsp.filters import Filtered
from afib.dsp.windows import cut_windows

# The group number of a beat whose shape no other beat has.
NO_GROUP = -1
_SAMPLE_STEP = 2  # the leads hold little above a quarter of their rate, so every second sample is enough
_MAX_COMPARED_BEATS = 64  # each is compared with all the others, to find the most common shape
_MAX_WEIGHING_BEATS = 400  # enough for a median; more would only take longer
_TINY_ENERGY = 1e-12  # keeps a divisor from being zero; the leads are scaled to about 1


@dataclass(frozen=True)
class ShapeGroupParameters:
    """How complexes are lined up and compared. Times are from the centre of a complex."""

    # The centre of a complex is the centroid of its squared slope within this time of the R peak.
    # Origin: physiology; a wide complex lasts about 160 ms, and its peak may lie at either end.
    centring_s: float = 0.11
    # The part of a beat that is compared. Origin: chosen by hand, not tuned.
    complex_s: tuple[float, float] = (-0.09, 0.11)
    # Two complexes are compared at their best shift, up to this. Origin: chosen by hand, not tuned.
    max_shift_s: float = 0.02
    # A lead is divided by its noise plus this fraction of its complexes, so that no clean lead outweighs all others.
    # Origin: chosen by hand, not tuned.
    noise_floor_fraction: float = 0.15
    # A lead has come off where it moves less than this fraction of its complexes' amplitude.
    # Origin: chosen by hand, under the noise of a lead on the skin.
    min_live_fraction: float = 0.003
    # A beat belongs to a group if its similarity to the group's mean is over this.
    # Origin: chosen by hand, not tuned.
    min_similarity: float = 0.88
    # No more groups than this are formed at once. Origin: numerical, for speed.
    max_groups: int = 20


SHAPE_GROUPS = ShapeGroupParameters()


@dataclass(frozen=True, eq=False)
class WeightedLeads:
    """The filtered leads, each with a weight that takes out its unit and favours the clear ones.

    A lead has come off where it moves less than its entry in `min_amplitudes`.
    """

    traces: Sequence[Filtered]
    weights: Floats
    min_amplitudes: Floats | float = 0.0

    @property
    def fs(self) -> float:
        return self.traces[0].fs

    def cut(self, centres: Ints, window_s: tuple[float, float], step: int = _SAMPLE_STEP) -> Floats:
        """Return a window of each beat, by beat, lead and time, less its mean; zero where a lead is not live."""
        windows = np.stack(
            [cut_windows(trace.data[0], centres, *window_s, self.fs)[:, ::step] for trace in self.traces], axis=1
        )
        windows -= windows.mean(axis=2, keepdims=True)
        is_live = np.ptp(windows, axis=2) > self.min_amplitudes  # false in a gap too
        windows[~is_live] = 0
        return windows * self.weights[:, None].astype(windows.dtype)

    def locate_centres(self, times_s: Floats) -> Ints:
        """Return the sample at the centre of each complex, which is the same whichever of its peaks was detected."""
        last_sample = self.traces[0].data.shape[1] - 1
        centres = np.clip(np.round(times_s * self.fs).astype(int), 0, last_sample)
        for _ in range(2):  # the first window may hold only a part of the complex
            windows = self.cut(centres, (-SHAPE_GROUPS.centring_s, SHAPE_GROUPS.centring_s))
            energy = (np.diff(windows) ** 2).sum(axis=1)
            lags = _SAMPLE_STEP * (np.arange(energy.shape[1]) - (energy.shape[1] - 1) / 2)
            shifts = np.round(safe_divide(energy @ lags, energy.sum(axis=1))).astype(int)
            centres = np.clip(centres + shifts, 0, last_sample)
        return centres

    def cut_shifted_complexes(self, centres: Ints) -> Floats:
        """Return each complex at every shift, by beat, shift, lead and time. The middle shift is zero."""
        (start_s, end_s), max_shift_s = SHAPE_GROUPS.complex_s, SHAPE_GROUPS.max_shift_s
        windows = self.cut(centres, (start_s - max_shift_s, end_s + max_shift_s), step=1)
        length = windows.shape[2] - 2 * round(max_shift_s * self.fs)
        views = np.lib.stride_tricks.sliding_window_view(windows, length, axis=2)[..., ::_SAMPLE_STEP]
        shifted = np.ascontiguousarray(views.swapaxes(1, 2))
        shifted -= np.einsum("bslt->bsl", shifted)[..., None] / shifted.shape[3]
        return shifted


def weigh_leads(traces: Sequence[Filtered], times_s: Floats) -> WeightedLeads:
    """Weigh each lead by how closely its complexes repeat. A complex of median size gets an energy of about 1."""
    unweighted = WeightedLeads(traces, np.ones(len(traces)))
    sampled_s = times_s[:: len(times_s) // _MAX_WEIGHING_BEATS + 1]
    peaks = np.minimum(np.round(sampled_s * unweighted.fs).astype(int), traces[0].data.shape[1] - 1)
    complexes = unweighted.cut(peaks, SHAPE_GROUPS.complex_s).astype(float)
    sizes = np.linalg.norm(complexes, axis=2)
    # In bigeminy a beat is like the second before it.
    changes = np.minimum(*(np.linalg.norm(complexes - np.roll(complexes, lag, axis=0), axis=2) for lag in (1, 2)))
    size, noise = (
        np.ma.median(np.ma.masked_where(sizes == 0, values), axis=0).filled(0) for values in (sizes, changes)
    )
    weights = safe_divide(1, noise + SHAPE_GROUPS.noise_floor_fraction * size)
    min_amplitudes = SHAPE_GROUPS.min_live_fraction * np.median(np.ptp(complexes, axis=2), axis=0)
    return WeightedLeads(traces, safe_divide(weights, np.linalg.norm(weights * size)), min_amplitudes)


def compare_shapes(shifted: Floats, templates: Floats) -> Floats:
    """Return the similarity of each complex at each shift to each template, by beat, shift and template.

    It is 1 for the same shape and size, and -1 for the opposite. A lead that a beat lacks does not count.
    """
    beat_count, shift_count = shifted.shape[:2]
    rows = shifted.reshape(beat_count * shift_count, -1)
    products = (rows @ templates.reshape(len(templates), -1).T).reshape(beat_count, shift_count, -1)
    beat_energies = np.einsum("bslt,bslt->bs", shifted, shifted)
    has_lead = shifted[:, 0, :, 0] != 0
    template_energies = has_lead @ np.einsum("klt,klt->lk", templates, templates)
    return 2 * products / (beat_energies[:, :, None] + template_energies[:, None, :] + _TINY_ENERGY)


def group_shapes(shifted: Floats, max_groups: int = SHAPE_GROUPS.max_groups) -> tuple[Ints, Floats]:
    """Return each complex's group number, and each group's mean complex. There is always at least one group.

    The most common shape among the complexes that are left forms the next group, until no two are alike.
    """
    groups = np.full(len(shifted), NO_GROUP)
    templates: list[Floats] = []
    remaining = np.arange(len(shifted))
    while len(remaining) and len(templates) < max_groups:
        sample = shifted[remaining[:: len(remaining) // _MAX_COMPARED_BEATS + 1]]
        similarities = compare_shapes(sample, sample[:, sample.shape[1] // 2])
        is_alike = (similarities.max(axis=1) > SHAPE_GROUPS.min_similarity) | np.eye(len(sample), dtype=bool)
        seed = is_alike.sum(axis=0).argmax()
        alike = np.flatnonzero(is_alike[:, seed])
        if len(alike) == 1 and templates:
            break
        template = sample[alike, similarities[alike, :, seed].argmax(axis=1)].mean(axis=0)
        is_member = compare_shapes(shifted[remaining], template[None]).max(axis=(1, 2)) > SHAPE_GROUPS.min_similarity
        groups[remaining[is_member]] = len(templates)
        templates.append(template)
        remaining = remaining[~is_member]
    return groups, np.array(templates)
