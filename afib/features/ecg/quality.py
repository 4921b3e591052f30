"""How clear a strip is."""

import numpy as np

from afib.common.arrays import Floats
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import keep_where, nanmedian, nanquantile, nansum
from afib.features.table import QUALITY_GROUP


def _compute_scatter_percent(strips: Strips) -> Floats:
    template = strips.template
    interquartile_range = template.upper_quartile - template.lower_quartile
    return 100 * interquartile_range.mean(axis=1) / template.qrs_amplitude


FORMULAS: tuple[Formula[Strips], ...] = (
    Formula("trusted", "Time between trusted beats", QUALITY_GROUP, "%",
            lambda strips: 100 * nansum(keep_where(strips.rr_s, strips.trusted)) / np.diff(strips.spans)[:, 0]),
    Formula("contrast", "QRS contrast", QUALITY_GROUP, "", lambda strips: nanmedian(strips.contrast)),
    Formula("contrast_low", "QRS contrast, 10th percentile", QUALITY_GROUP, "",
            lambda strips: nanquantile(strips.contrast, 0.1)),
    Formula("likeness", "Likeness of beats", QUALITY_GROUP, "", lambda strips: nanmedian(strips.template_correlation)),
    Formula("likeness_low", "Likeness of beats, lower quartile", QUALITY_GROUP, "",
            lambda strips: nanquantile(strips.template_correlation, 0.25)),
    Formula("disturbance", "Disturbance", QUALITY_GROUP, "", lambda strips: nanmedian(strips.disturbance)),
    Formula("disturbance_high", "Disturbance, 90th percentile", QUALITY_GROUP, "",
            lambda strips: nanquantile(strips.disturbance, 0.9)),
    Formula("scatter", "Scatter around the median beat", QUALITY_GROUP, "%", _compute_scatter_percent),
    Formula("wander", "Size of the whole trace against the QRS complex", QUALITY_GROUP, "",
            lambda strips: strips.x.std(axis=1) / strips.template.qrs_amplitude),
)  # fmt: skip
