"""Beats of another shape, told apart from the artefacts that mimic them."""

from dataclasses import dataclass

import numpy as np

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION
from afib.common.arrays import Floats, Ints
from afib.common.spans import Span
from afib.features.ecg.strips import EPSILON, STRIP, Strips
from afib.features.formula import Formula
from afib.features.ragged import SortedRows, nanmedian, take_per_row
from afib.features.table import ATYPICAL_BEATS_GROUP


@dataclass(frozen=True)
class AtypicalBeatParameters:
    """When a beat is atypical, and what speaks for an ectopic beat. Deviations are fractions of the QRS amplitude."""

    # The lags at which a beat is compared with the median one. Origin: set on the even-numbered `cinc2017` strips.
    qrst_window_s: Span = (-0.08, 0.3)
    # The lags before a beat at which an artefact would show. Origin: set on the even-numbered `cinc2017` strips.
    preceding_window_s: Span = (-0.16, -0.09)
    # An atypical beat deviates by this multiple of the median deviation. Origin: set on the even-numbered `cinc2017`
    # strips.
    min_deviation_ratio: float = 4
    # And by this much more. Origin: set on the even-numbered `cinc2017` strips.
    deviation_margin: float = 0.05
    # Added to deviations before their ratio is taken. Origin: set on the even-numbered `cinc2017` strips.
    noise_deviation: float = 0.01
    # The signal around a beat is quiet under this disturbance. Origin: set on the even-numbered `cinc2017` strips.
    max_quiet_disturbance: float = 0.25
    # A premature beat's interval is this much shorter than those around it, in natural log units. Origin: set on the
    # even-numbered `cinc2017` strips.
    min_prematurity: float = 0.1
    # The weight of timing against shape in the evidence of an ectopic beat. Origin: set on the even-numbered
    # `cinc2017` strips.
    timing_weight: float = 3
    # How far prematurity counts against and for it, in natural log units. Origin: set on the even-numbered `cinc2017`
    # strips.
    prematurity_limits: tuple[float, float] = (-0.2, 0.25)
    # And how far the pause after the beat does. Origin: set on the even-numbered `cinc2017` strips.
    pause_limits: tuple[float, float] = (-0.4, 0.25)


ATYPICAL_BEAT = AtypicalBeatParameters()


def _take_neighbours(values: Floats, fill: float) -> tuple[Floats, Floats]:
    """Return the values of the beat before each beat and of the one after; `fill` where there is none."""
    padded = np.nan_to_num(np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan), nan=fill)
    return padded[:, :-2], padded[:, 2:]


def _measure_deviation(strips: Strips, window_s: Span) -> Floats:
    """Return the standard deviation of each beat's difference from the median beat, against the QRS amplitude."""
    template = strips.template
    window = template.slice_lags(*window_s)
    differences = strips.beat_waveforms[..., window] - template.median[:, None, window]
    return differences.std(axis=-1) / template.qrs_amplitude[:, None]


class AtypicalBeats:
    """Measures of each beat (strips, beats), and the two beats of each strip that are most likely to be ectopic."""

    def __init__(self, strips: Strips) -> None:
        self.strips = strips
        self.deviation = _measure_deviation(strips, ATYPICAL_BEAT.qrst_window_s)
        self.preceding_deviation = _measure_deviation(strips, ATYPICAL_BEAT.preceding_window_s)
        complexes = strips.beat_waveforms[..., strips.template.slice_lags(*STRIP.amplitude_window_s)]
        self.relative_amplitude = np.ptp(complexes, axis=-1) / strips.template.qrs_amplitude[:, None]
        max_deviation = ATYPICAL_BEAT.min_deviation_ratio * nanmedian(self.deviation) + ATYPICAL_BEAT.deviation_margin
        has_atypical_qrs = strips.qrs_correlation < ATYPICAL_BEAT_CORRELATION
        self.is_atypical = has_atypical_qrs | (self.deviation > max_deviation[:, None])
        self.neighbour_correlation = np.minimum(*_take_neighbours(strips.qrs_correlation, fill=0))

        relative_rr = np.pad(np.nan_to_num(strips.relative_log_rr), ((0, 0), (1, 1)))
        self.relative_rr_before, self.relative_rr_after = relative_rr[:, :-1], relative_rr[:, 1:]
        self.ectopic_evidence = self._compute_ectopic_evidence()
        ranking: Ints = np.argsort(self.ectopic_evidence)
        self.likeliest_beat, self.second_likeliest_beat = ranking[:, -1], ranking[:, -2]

    def _compute_ectopic_evidence(self) -> Floats:
        """An ectopic beat has another shape, lies between typical beats, comes early and is followed by a pause."""
        neighbour_deviation = np.maximum(*_take_neighbours(self.deviation, fill=1))
        noise = ATYPICAL_BEAT.noise_deviation
        shape_evidence = np.log((self.deviation + noise) / (neighbour_deviation + noise))
        prematurity = np.clip(-self.relative_rr_before, *ATYPICAL_BEAT.prematurity_limits)
        pause = np.clip(self.relative_rr_after, *ATYPICAL_BEAT.pause_limits)
        return np.nan_to_num(shape_evidence + ATYPICAL_BEAT.timing_weight * (prematurity + pause), nan=-np.inf)


def _count_in_quiet_signal(beats: AtypicalBeats) -> Ints:
    is_quiet = beats.strips.disturbance < ATYPICAL_BEAT.max_quiet_disturbance
    return (beats.is_atypical & is_quiet & (beats.neighbour_correlation > ATYPICAL_BEAT_CORRELATION)).sum(axis=1)


def _count_premature(beats: AtypicalBeats) -> Ints:
    is_premature = (beats.relative_rr_before < -ATYPICAL_BEAT.min_prematurity) & (beats.relative_rr_after > 0)
    return (beats.is_atypical & is_premature).sum(axis=1)


def _correlate_most_similar_pair(beats: AtypicalBeats) -> Floats:
    """Return the highest correlation between two atypical beats, or zero. Ectopic beats recur; artefacts do not."""
    window = beats.strips.template.slice_lags(*ATYPICAL_BEAT.qrst_window_s)
    waveforms = beats.strips.beat_waveforms[beats.is_atypical, window]
    waveforms -= waveforms.mean(axis=1, keepdims=True)
    unit_waveforms = np.zeros((*beats.is_atypical.shape, waveforms.shape[1]))
    unit_waveforms[beats.is_atypical] = waveforms / (np.linalg.norm(waveforms, axis=1, keepdims=True) + EPSILON)
    return np.triu(unit_waveforms @ unit_waveforms.swapaxes(1, 2), 1).max(axis=(1, 2))


def _compute_amplitude_spread(beats: AtypicalBeats) -> Floats:
    amplitudes = SortedRows(beats.relative_amplitude)
    return amplitudes.quantile(0.9) - amplitudes.quantile(0.1)


FORMULAS: tuple[Formula[AtypicalBeats], ...] = (
    Formula("odd_share", "Odd beats", ATYPICAL_BEATS_GROUP, "%",
            lambda beats: 100 * beats.is_atypical.sum(axis=1) / beats.strips.has_beat.sum(axis=1)),
    Formula("odd_quiet", "Odd beats in a quiet trace", ATYPICAL_BEATS_GROUP, "", _count_in_quiet_signal),
    Formula("odd_early", "Odd beats that come early", ATYPICAL_BEATS_GROUP, "", _count_premature),
    Formula("odd_twins", "Likeness of the two most alike odd beats", ATYPICAL_BEATS_GROUP, "",
            _correlate_most_similar_pair),
    Formula("odd_evidence", "Best evidence of an ectopic beat", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.ectopic_evidence, beats.likeliest_beat)),
    Formula("odd_evidence_second", "Second best evidence of an ectopic beat", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.ectopic_evidence, beats.second_likeliest_beat)),
    Formula("odd_prematurity", "That beat's interval against its neighbours", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.relative_rr_before, beats.likeliest_beat)),
    Formula("odd_pause", "The interval after it", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.relative_rr_after, beats.likeliest_beat)),
    Formula("odd_difference", "Its difference from the median beat", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.deviation, beats.likeliest_beat)),
    Formula("odd_calm", "Unrest before it", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.preceding_deviation, beats.likeliest_beat)),
    Formula("odd_neighbours", "Likeness of its neighbours", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.neighbour_correlation, beats.likeliest_beat)),
    Formula("odd_size", "Its size", ATYPICAL_BEATS_GROUP, "",
            lambda beats: take_per_row(beats.relative_amplitude, beats.likeliest_beat)),
    Formula("size_spread", "Spread of QRS sizes", ATYPICAL_BEATS_GROUP, "", _compute_amplitude_spread),
)  # fmt: skip
