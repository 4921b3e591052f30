"""How each beat's QRS complex, T wave and P wave differ from those of the usual beat."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from afib.beats.shape_groups import NO_GROUP, WeightedLeads, compare_shapes, group_shapes
from afib.common.arrays import Floats, Ints, Mask, safe_divide
from afib.dsp import rank_filters
from afib.features.beat_types import block, conduction

_MAX_AVERAGED_BEATS = 100  # enough for a median beat; more would only take longer
_NEIGHBOUR_WEIGHTS = np.array([1, 1, 1, 0, 1, 1, 1]) / 6  # the mean of three beats to each side
_TINY = 1e-6  # keeps a divisor or a logarithm's argument from being zero; a complex has an energy of about 1


@dataclass(frozen=True)
class BeatShapeParameters:
    """Which beat is the usual one, and which parts of a beat are compared. Times are from the centre of a complex."""

    # The usual group has the largest product of its size, its interval to this power, and its width to the next. So
    # it need not be the largest, if that is early and broad. Origin: chosen by hand, not tuned.
    interval_power: float = 2.0
    # The power of its width. Origin: chosen by hand, not tuned.
    width_power: float = -3.0
    # The usual group has at least this fraction of the beats of the largest. Origin: chosen by hand, not tuned.
    min_usual_fraction: float = 0.1
    # A beat with more than this similarity to the usual group has the usual shape.
    # Origin: set on the DS1 records of `mitdb`.
    min_usual_similarity: float = 0.85
    # A beat with more than this similarity to a group is of its family. Origin: chosen by hand, not tuned.
    min_family_similarity: float = 0.75
    # A shape that this many beats have is unlikely to be an artefact's. Origin: chosen by hand, not tuned.
    min_established_beats: int = 4
    # The window of the P wave. Origin: physiology.
    p_wave_s: tuple[float, float] = (-0.27, -0.07)
    # The window of the ST segment and the start of the T wave. Origin: physiology.
    t_wave_s: tuple[float, float] = (0.06, 0.28)
    # The window of the complex together with them. Origin: physiology.
    whole_beat_s: tuple[float, float] = (-0.12, 0.28)
    # The noise near a beat is measured on this many beats. Origin: chosen by hand, not tuned.
    local_beats: int = 11
    # The sinus P wave is that of the usual beats whose intervals reach this percentile, since early beats may be the
    # more common ones. Origin: chosen by hand, not tuned.
    sinus_rr_percentile: float = 88
    # The percentile of the nearby P waves' correlations that stands for the sinus ones among them.
    # Origin: chosen by hand, not tuned.
    local_p_percentile: float = 75
    # A P wave is smoothed over this many samples, and over this many beats. Origin: chosen by hand, not tuned.
    p_smoothing: int = 3


BEAT_SHAPE = BeatShapeParameters()


def _compute_energies(waves: Floats) -> Floats:
    return np.einsum("...lt,...lt->...", waves, waves) + _TINY


def _compute_widths(complexes: Floats) -> Floats:
    """Return the logarithm of each complex's size over its slope, which grows with its width but needs no bounds."""
    return np.log(_compute_energies(complexes) / _compute_energies(np.diff(complexes))) / 2


def _correlate(waves: Floats, others: Floats) -> Floats:
    return np.einsum("...lt,...lt->...", waves, others) / np.sqrt(_compute_energies(waves) * _compute_energies(others))


def _compute_median_wave(waves: Floats, is_chosen: Mask) -> Floats:
    chosen = np.flatnonzero(is_chosen) if is_chosen.any() else np.arange(len(waves))
    return np.asarray(np.median(waves[chosen[:: len(chosen) // _MAX_AVERAGED_BEATS + 1]], axis=0))


class BeatShapes:
    """Successive beats, grouped by shape and lined up with the usual one.

    Attributes
    ----------
    groups
        Each beat's group number.
    examples
        For each group, the sample at the centre of its most typical beat.
    is_usual
        Marks the beats that have about the usual shape, or a second one.
    has_second_shape
        Marks the beats that come from the atria, but are conducted in another way than the usual beat.
    """

    def __init__(self, leads: WeightedLeads, times_s: Floats, log_rr: Floats) -> None:
        centres = leads.locate_centres(times_s)
        shifted = leads.cut_shifted_complexes(centres)
        self.groups, templates = group_shapes(shifted)
        # A beat without a group stands for a group of its own.
        self._labels = np.where(self.groups == NO_GROUP, len(templates) + np.arange(len(times_s)), self.groups)
        self._group_sizes = np.bincount(self._labels, minlength=len(templates))
        usual_group = self._choose_usual_group(templates, log_rr)
        similarities = compare_shapes(shifted, templates)
        best_similarities = similarities.max(axis=1)
        self.examples = centres[best_similarities.argmax(axis=0)]
        shifts = similarities[:, :, usual_group].argmax(axis=1)
        self._leads = leads
        self._centres = np.clip(centres + shifts - shifted.shape[1] // 2, 0, leads.traces[0].data.shape[1] - 1)
        self._complexes = shifted[np.arange(len(shifted)), shifts]
        self._similarity = best_similarities[:, usual_group]
        min_size = min(BEAT_SHAPE.min_established_beats, self._group_sizes.max())
        is_established = self._group_sizes[: len(templates)] >= min_size
        self._fit = best_similarities[:, is_established].max(axis=1, initial=0)
        self._is_in_usual_group = self.groups == usual_group
        self.is_usual = self._similarity > BEAT_SHAPE.min_usual_similarity
        self.has_second_shape = self._mark_second_shapes(centres, best_similarities, usual_group)
        self.is_usual |= self.has_second_shape

    def _mark_second_shapes(self, centres: Ints, similarities: Floats, usual_group: int) -> Mask:
        has_second_shape = np.zeros(len(centres), bool)
        is_alike = (similarities > BEAT_SHAPE.min_family_similarity) & (similarities > self._similarity[:, None])
        nearest_groups = similarities.argmax(axis=1)
        for group in range(similarities.shape[1]):
            is_member = self.groups == group
            if group == usual_group or self.is_usual[is_member].all():
                continue
            follows_alike = np.roll(is_alike[:, group], 1)
            if conduction.is_conducted(self._leads, centres, self._is_in_usual_group, is_member, follows_alike):
                has_second_shape |= is_alike[:, group] & (nearest_groups == group)
        return has_second_shape

    def _choose_usual_group(self, templates: Floats, log_rr: Floats) -> int:
        sizes = self._group_sizes[: len(templates)]
        mean_log_rr = safe_divide(np.bincount(self._labels, log_rr, len(templates))[: len(templates)], sizes)
        scores = (
            np.log(sizes + _TINY)
            + BEAT_SHAPE.interval_power * mean_log_rr
            + BEAT_SHAPE.width_power * _compute_widths(templates)
        )
        return int(np.where(sizes >= BEAT_SHAPE.min_usual_fraction * sizes.max(), scores, -np.inf).argmax())

    def average_by_group(self, values: Floats) -> Floats:
        """Return, for each beat, the mean over its group."""
        return np.bincount(self._labels, values)[self._labels] / self._group_sizes[self._labels]

    def average_at_group_entries(self, values: Floats) -> Floats:
        """Return, for each beat, the mean over those of its group that follow a beat of another."""
        is_entry = np.diff(self._labels, prepend=self._labels[0]) != 0
        return safe_divide(self.average_by_group(values * is_entry), self.average_by_group(is_entry.astype(float)))

    def mark_conducted_in_block(self, is_early: Mask, is_in_run: Mask) -> Mask:
        """Mark those of the early beats that second-degree block explains."""
        return block.mark_conducted_beats(self._leads, self._centres, self.is_usual, is_early, is_in_run)

    def _find_usual(self, values: Floats) -> Floats:
        return _compute_median_wave(values, self._is_in_usual_group)

    def _compare_with_usual(self, waves: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each wave's correlation with the usual one, and its log distance: as it is, and over the noise."""
        usual = self._find_usual(waves) * (waves[:, :, :1] != 0)
        distances = np.log(_compute_energies(waves - usual)) / 2
        usual_beats = np.flatnonzero(self._is_in_usual_group) if self._is_in_usual_group.any() else [0]
        noise = rank_filters.median_filter(distances[usual_beats], BEAT_SHAPE.local_beats, mode="mirror")
        return _correlate(waves, usual), distances, distances - np.interp(np.arange(len(waves)), usual_beats, noise)

    def measure_complexes(self) -> dict[str, Floats]:
        """Return the features of the QRS complex and the T wave. Sizes and widths are logarithms of ratios.

        `fit` is the similarity to the nearest established shape, and `local_fit` that of the neighbours.
        """
        complexes = self._complexes
        usual = self._find_usual(complexes) * (complexes[:, :, :1] != 0)
        whole_beats = self._leads.cut(self._centres, BEAT_SHAPE.whole_beat_s)
        t_waves = self._leads.cut(self._centres, BEAT_SHAPE.t_wave_s)
        _, distance, distance_to_noise = self._compare_with_usual(complexes)
        whole_correlation, whole_distance, whole_distance_to_noise = self._compare_with_usual(whole_beats)
        t_correlation, _, t_distance_to_noise = self._compare_with_usual(t_waves)
        widths, slopes = _compute_widths(complexes), np.diff(complexes)
        sharpness = np.log(_compute_energies(np.diff(slopes)) / _compute_energies(slopes)) / 2
        t_sizes = np.log(_compute_energies(t_waves)) / 2
        return {
            "similarity": self._similarity,
            "previous_similarity": np.roll(self._similarity, 1),
            "distance_to_noise": distance_to_noise,
            "noise": distance - distance_to_noise,
            "whole_correlation": whole_correlation,
            "whole_distance": whole_distance,
            "whole_distance_to_noise": whole_distance_to_noise,
            "t_correlation": t_correlation,
            "t_distance_to_noise": t_distance_to_noise,
            "t_size": t_sizes - self._find_usual(t_sizes),
            "size": np.log(_compute_energies(complexes) / _compute_energies(usual)) / 2,
            "absolute_width": widths,
            "width": widths - self._find_usual(widths),
            "sharpness": sharpness - self._find_usual(sharpness),
            "difference_width": _compute_widths(complexes - usual),
            "fit": self._fit,
            "local_fit": ndimage.convolve1d(self._fit, _NEIGHBOUR_WEIGHTS, mode="mirror"),
        }

    def measure_p_waves(self, log_rr: Floats) -> dict[str, Floats]:
        """Return the features of the P wave. It is compared with the usual one, and with the sinus one."""
        waves = self._leads.cut(self._centres, BEAT_SHAPE.p_wave_s)
        waves = conduction.remove_trend(ndimage.uniform_filter1d(waves, BEAT_SHAPE.p_smoothing, axis=2))
        correlation, distance, distance_to_noise = self._compare_with_usual(waves)
        is_late = log_rr >= np.percentile(log_rr, BEAT_SHAPE.sinus_rr_percentile)
        sinus_wave = _compute_median_wave(waves, self.is_usual & is_late)
        sinus_correlation = _correlate(waves, sinus_wave)
        local_correlation = rank_filters.percentile_filter(
            sinus_correlation, BEAT_SHAPE.local_p_percentile, BEAT_SHAPE.local_beats, mode="mirror"
        )
        smoothed_correlation = rank_filters.median_filter(sinus_correlation, BEAT_SHAPE.p_smoothing)
        return {
            "p_correlation": correlation,
            "p_distance_to_noise": distance_to_noise,
            "p_noise": distance - distance_to_noise,
            "sinus_p_correlation": sinus_correlation,
            "local_p_correlation": local_correlation,
            "p_correlation_drop": local_correlation - sinus_correlation,
            "usual_to_sinus_p": np.full(len(waves), _correlate(self._find_usual(waves), sinus_wave)),
            "sinus_p_shortfall": np.median(sinus_correlation[is_late]) - smoothed_correlation,
            "sinus_p_distance": np.log(_compute_energies(waves - sinus_wave) / _compute_energies(sinus_wave)) / 2,
        }
