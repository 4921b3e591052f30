import numpy as np
import pytest

from afib.features import intervals, poincare


@pytest.mark.parametrize("count", [9, 30, 31])
@pytest.mark.parametrize("mean", [0, 800])
def test_hankdist_equals_an_eigendecomposition(count, mean):
    series = np.random.default_rng(0).normal(mean, 100, count)
    _, vectors = np.linalg.eigh(series[np.add.outer(np.arange(count), np.arange(count)) % count])
    rows = np.abs(np.fft.rfft(vectors, axis=0)).argmax(axis=0)
    hankel_map = poincare.compute_hankel_map(series)
    assert hankel_map.frequencies.tolist() == rows.tolist()
    assert hankel_map.distance == pytest.approx(4 / count**2 * sum(abs(rows[i] - i - 1) for i in range(count // 2)))


def test_hankdist_is_zero_for_a_spectrum_that_only_falls():
    assert poincare.compute_hankel_map(np.arange(31.0)).distance == 0


@pytest.mark.parametrize("signed", [True, False])
def test_ccm_equals_the_determinants(signed):
    rr = np.random.default_rng(0).normal(800, 100, 40)
    areas = np.array([np.linalg.det([[*rr[i + k : i + k + 2], 1] for k in range(3)]) / 2 for i in range(37)])
    ellipse = np.pi * np.prod(intervals.compute_poincare_spread(rr[:-1], rr[1:]))
    assert poincare.compute_complex_correlation(rr, signed=signed) == pytest.approx(
        np.mean(areas if signed else abs(areas)) / ellipse
    )


def test_afev_by_hand():
    assert poincare.compute_af_evidence(np.full(20, 800.0)).value == -18
    # One premature beat makes four points off the origin.
    once = poincare.compute_af_evidence(np.array([800.0, 800, 800, 610, 900, 800, 800, 800]))
    assert (once.irregularity_evidence, once.origin_count, once.premature_evidence) == (4, 2, 0)
    repeated = poincare.compute_af_evidence(np.tile([800.0, 800, 800, 610, 900], 6))
    assert repeated.irregularity_evidence == 4
    af_rr_ms = np.random.default_rng(0).uniform(550, 950, 30)
    assert repeated.value < 0 < poincare.compute_af_evidence(af_rr_ms).value


@pytest.mark.parametrize(
    ("rr_ms", "change_ms"),
    [((499, 599), 200), ((500, 600), 100), ((900, 1000), 100), ((901, 1001), 50), ((400, 1100), 1400)],
)
def test_afev_scales_changes_by_the_rate(rr_ms, change_ms):
    assert poincare.compute_af_evidence(np.array([*rr_ms, 800.0])).previous_ms.tolist() == [change_ms]


@pytest.mark.parametrize(
    ("rr_ms", "counts"),
    [
        ((800, 820, 800), (0, 1)),
        ((800, 821, 800), (0, 0)),
        ((800, 879, 879), (0, 0)),
        ((800, 880, 880), (1, 0)),
        ((400, 1149, 1149), (1, 0)),
        ((400, 1150, 1150), (0, 0)),
    ],
)
def test_a_point_lies_at_the_origin_near_it_in_a_counted_bin_or_too_far_out(rr_ms, counts):
    evidence = poincare.compute_af_evidence(np.array(rr_ms, float))
    assert (evidence.irregularity_evidence, evidence.origin_count) == counts


@pytest.mark.parametrize(
    ("previous_ms", "current_ms", "weight"),
    [
        (-170, -170, 1),
        (170, 170, -1),
        (170, -170, 0),
        (170, -90, 0),
        (-210, 10, 1),
        (210, 50, -1),
        (10, -210, 1),
        (50, 210, -1),
        (210, 90, 1),
        (90, 210, 1),
    ],
)
def test_a_repeated_point_counts_towards_premature_beats_by_its_region(previous_ms, current_ms, weight):
    first_ms = 550 if previous_ms + current_ms >= 0 else 950
    rr_ms = np.cumsum([first_ms, previous_ms, current_ms])
    # An interval of 9 s makes outliers of the points that would join the two copies.
    evidence = poincare.compute_af_evidence(np.array([*rr_ms, 9000.0, *rr_ms]))
    assert (evidence.irregularity_evidence, evidence.premature_evidence, evidence.value) == (1, weight, 1 - 2 * weight)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("changes_ms", "bin_count"), [((559, 560), 2), ((560, 700), 1), ((600, 1400), 1)])
def test_changes_from_560_ms_share_the_outermost_bin(sign, changes_ms, bin_count):
    # Next to an interval under 500 ms, a change counts double. An interval of 9 s keeps the two points apart.
    rr_ms = []
    for change_ms in changes_ms:
        longer_ms = 400 + (change_ms + 0.5) / 2
        rr_ms += [400, 400, longer_ms, 9000] if sign > 0 else [longer_ms, longer_ms, 400, 9000]
    assert poincare.compute_af_evidence(np.array(rr_ms)).irregularity_evidence == bin_count
