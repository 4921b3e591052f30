import numpy as np
import pytest
from scipy import signal

from afib.common import spans
from afib.dsp import artefacts, filters
from afib.dsp.segments import segment

FS = 200
T = np.arange(40 * FS) / FS


def tone(hz):
    return np.sin(2 * np.pi * hz * T)


def test_brick_wall_keeps_the_band_and_nothing_else():
    filtered = filters.brick_wall(9.8 + tone(0.5) + tone(10) + tone(46), FS, 1, 45)
    middle = slice(10 * FS, -10 * FS)  # an ideal filter rings for seconds at the ends
    assert filtered[middle] == pytest.approx(tone(10)[middle], abs=0.02)


@pytest.mark.parametrize("apply", [filters.brick_wall, filters.band_pass])
def test_filters_do_not_reach_across_a_gap(apply):
    x, louder = tone(10), tone(10)
    x[3000:3200] = louder[3000:3200] = np.nan
    louder[3200:] *= 100
    assert apply(x, FS, 1, 45)[:3000] == pytest.approx(apply(louder, FS, 1, 45)[:3000])
    assert np.isnan(apply(x, FS, 1, 45)).sum() == 200


def test_rms_of_a_sine():
    assert filters.moving_rms(3 * tone(10), FS, 0.5)[FS:-FS] == pytest.approx(3 / 2**0.5, rel=0.01)


def test_median_removal_matches_scipy():
    x = np.random.default_rng(0).normal(size=1000)
    assert filters.remove_median(x, FS, 0.125)[20:-20] == pytest.approx((x - signal.medfilt(x, 25))[20:-20])


def test_resampling_keeps_the_signal_and_the_gap():
    x = 5 + tone(3)
    x[2000:2400] = np.nan
    y, fs = filters.resample(x[None], FS, 125)
    assert spans.from_mask(np.isnan(y[0]), fs).tolist() == [[10, 12]]
    assert y[0, 2000:4000] == pytest.approx(5 + np.sin(2 * np.pi * 3 * np.arange(2000, 4000) / fs), abs=0.01)


def test_only_the_burst_is_an_artefact():
    found = artefacts.rms_artefacts(tone(10) * np.where((T > 20) & (T < 22), 10, 1), FS, 0.5, 2).spans
    assert found == pytest.approx(np.array([[19.75, 22.25]]), abs=0.05)


def test_flat_stretches_become_gaps():
    x = tone(10)
    x[: 5 * FS] = 0.5
    assert spans.from_mask(np.isnan(artefacts.without_flat(x, FS)), FS).tolist() == [[0, 5]]


def test_segments_never_span_an_artefact():
    assert segment(len(T), FS, spans.of([(14, 15)]), 12.5).spans.tolist() == [
        [0, 12.5],
        [15, 27.5],
        [27.5, 40],
    ]


def test_segments_overlap_as_asked():
    assert segment(20 * FS, FS, spans.of(), 10, overlap=0.75).spans[:, 0].tolist() == [0, 2.5, 5, 7.5, 10]
