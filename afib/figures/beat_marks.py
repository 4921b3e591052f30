"""The types of an analysis's beats, for the strips and the tables."""

import numpy as np
from numpy.typing import NDArray

from afib.analysis import Analysis
from afib.findings import beat_labels


def label_analysed_beats(analysis: Analysis) -> NDArray[np.str_]:
    """Return the type of each of `analysis.beats_s`, by name."""
    beats = analysis.measurement.beats
    if beats is None or not len(analysis.beats_s):
        return np.empty(0, str)
    af_or_flutter = beat_labels.join_af_and_flutter(analysis.judgement.episodes, analysis.measurement.findings)
    return beat_labels.label_beats(beats, af_or_flutter)
