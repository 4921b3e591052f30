from dataclasses import replace

import numpy as np

from afib.common import spans
from afib.findings.beat_labels import label_beats
from afib.findings.overview import BeatTally, Overview
from afib.recording import Beats
from afib.wording.key_figures import KeyFigure, list_key_figures


def make_typed_beats(letters):
    types = np.array(["NSVP?".index(letter) for letter in letters])
    return replace(Beats.from_times(np.arange(len(letters))), types=types)


def test_in_af_only_supraventricular_beats_become_normal():
    labels = label_beats(make_typed_beats("SSVP?S"), spans.from_pairs([(1, 5)]))
    assert labels.tolist() == ["supraventricular", "normal", "ventricular", "paced", "unknown", "normal"]


def test_without_shapes_a_beat_is_normal_early_or_unknown():
    rr_s = [1] * 5 + [0.6, 1.4] + [1] * 5
    labels = label_beats(Beats(np.cumsum([0, *rr_s]), np.arange(12) < 11), spans.from_pairs())
    assert labels.tolist() == ["normal"] * 6 + ["early"] + ["normal"] * 5 + ["unknown"]


def test_the_overview_counts_each_type_and_its_runs():
    beats = make_typed_beats("NVVNVVVNVVVVNSSNSSSN")
    overview = Overview(beats, (0, 19), spans.from_pairs([(0, 19)]), spans.from_pairs([(15.5, 19)]), ())
    assert overview.beat_tallies == {
        "ventricular": BeatTally(9, 2, 4, 8),
        "supraventricular": BeatTally(2),
        "paced": BeatTally(0),
    }
    assert list_key_figures(overview)[-3:] == [
        KeyFigure("Ventricular beats", "9"),
        KeyFigure("Ventricular runs", "2 (longest 4 beats)", 8),
        KeyFigure("Supraventricular beats", "2"),
    ]
