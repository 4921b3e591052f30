import numpy as np
import pytest

from afib.common import spans
from afib.features.rhythm import rhythm_features
from afib.recording import Beats


def test_features_of_bigeminy_by_hand():
    table = rhythm_features(Beats.at(np.cumsum([0] + [0.6, 1.2] * 40)))
    row = dict(zip(table.names, table.values[10], strict=True))
    assert row["change_p50_48"] == pytest.approx(100 * np.log(2))
    assert (row["turns_48"], row["mode_48"], row["steady_48"]) == (100, 50, 0)
    assert (row["median_lag2_48"], row["triple_match_48"]) == pytest.approx((0, 0), abs=1e-3)
    assert row["correlation_48"] == pytest.approx(-1, abs=0.01)


def test_no_feature_pairs_intervals_across_a_break():
    beats = Beats.at(np.cumsum([0] + [0.6] * 8 + [5] + [1.0] * 8))
    beats.trusted[8] = False
    table = rhythm_features(beats)
    assert table.columns(("change_p90_16",)) == pytest.approx(0, abs=1e-3)
    assert spans.covered(table.spans, beats.intervals[8:9]) == 0
