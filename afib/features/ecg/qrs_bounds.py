"""Where the usual QRS complex starts and ends in all leads together, as the finding `wide` measures it."""

from collections.abc import Sequence

import numpy as np

from afib.beats import qrs_width
from afib.beats.leads import Leads
from afib.beats.median_beats import MEDIAN_BEAT
from afib.common import spans
from afib.dsp.filters import Filtered
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.table import BEAT_SHAPE_GROUP


class QrsBounds:
    """The onset and the end, from the R peak, in the stretch that holds each strip's middle beat."""

    def __init__(self, strips: Strips, other_leads: Sequence[Filtered]) -> None:
        ecg_beats, times_s = strips.ecg_beats, strips.ecg_beats.times_s
        middle_s = times_s[np.searchsorted(times_s, strips.spans).sum(axis=1) // 2]
        # No stretch is longer than this, so those that are read have all their beats, whatever the batch.
        reach_s = 1.5 * MEDIAN_BEAT.stretch_s
        nearby_spans = spans.merge(middle_s[:, None] + np.array([-reach_s, reach_s]))
        leads = Leads((ecg_beats.filtered, *other_leads), ecg_beats)
        complexes = qrs_width.measure_complexes(leads, times_s[spans.contain(nearby_spans, times_s)])
        stretches = np.searchsorted(complexes.median_beats.spans[:, 0], middle_s, side="right") - 1
        self.onset_ms, self.end_ms = 1000 * complexes.onset_s[stretches], 1000 * complexes.end_s[stretches]


FORMULAS: tuple[Formula[QrsBounds], ...] = (
    Formula("leads_qrs_width", "QRS width, all leads", BEAT_SHAPE_GROUP, "ms",
            lambda bounds: bounds.end_ms - bounds.onset_ms),
    Formula("leads_qrs_onset", "QRS onset before R", BEAT_SHAPE_GROUP, "ms", lambda bounds: -bounds.onset_ms),
    Formula("leads_qrs_end", "QRS end after R", BEAT_SHAPE_GROUP, "ms", lambda bounds: bounds.end_ms),
)  # fmt: skip
