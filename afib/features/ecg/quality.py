"""How clear a strip is."""

import numpy as np

from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, median, only, total

_GROUP = "Signal quality"
FORMULAS: tuple[Formula[Strips], ...] = (
    Formula("trusted", "Time between trusted beats", _GROUP, "%",
            lambda s: 100 * total(only(s.rr_s, s.trusted)) / np.diff(s.spans)[:, 0]),
    Formula("contrast", "QRS contrast", _GROUP, "", lambda s: median(s.contrast)),
    Formula("contrast_low", "QRS contrast, 10th percentile", _GROUP, "", lambda s: Sorted(s.contrast).quantile(0.1)),
    Formula("likeness", "Likeness of beats", _GROUP, "", lambda s: median(s.likeness)),
    Formula("likeness_low", "Likeness of beats, lower quartile", _GROUP, "",
            lambda s: Sorted(s.likeness).quantile(0.25)),
    Formula("disturbance", "Disturbance", _GROUP, "", lambda s: median(s.disturbance)),
    Formula("disturbance_high", "Disturbance, 90th percentile", _GROUP, "",
            lambda s: Sorted(s.disturbance).quantile(0.9)),
    Formula("scatter", "Scatter around the median beat", _GROUP, "%",
            lambda s: 100 * (s.template.high - s.template.low).mean(axis=1) / s.template.size),
    Formula("wander", "Size of the whole trace against the QRS complex", _GROUP, "",
            lambda s: s.x.std(axis=1) / s.template.size),
)  # fmt: skip
