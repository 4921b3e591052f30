from itertools import combinations

import numpy as np
import pytest

from afib.common import spans
from afib.features import rhythm
from afib.features.rhythm import compute_rhythm_features, compute_window_features
from afib.recording import Beats
from tests.features import signals

PRECISION = 0.7


def make_beats(rr_s, untrusted=()):
    beats = Beats.from_times(np.cumsum([0, *rr_s]))
    beats.trusted[list(untrusted)] = False
    return beats


def measure_window(rr_s):
    values = compute_window_features(np.array([rr_s], float))[0]
    return {feature.name: value for feature, value in zip(rhythm.WINDOW_FEATURES, values, strict=True)}


def list_runs(log_rr, length):
    runs = [log_rr[start : start + length] for start in range(len(log_rr) - length + 1)]
    return np.array([run for run in runs if np.isfinite(run).all()])


def measure_window_naively(rr_s):
    """Return the features by their definitions, with plain loops."""
    log_rr = 100 * np.log(rr_s)
    ordered = np.sort(log_rr[np.isfinite(log_rr)])
    count, tenth, third = len(ordered), len(ordered) // 10, len(ordered) // 3
    p10, p25, p50, p75, p90 = np.percentile(ordered, [10, 25, 50, 75, 90])
    width = p90 - p10 + PRECISION
    before, after = list_runs(log_rr, 2).T
    triples = list_runs(log_rr, 3)
    triple_changes = np.diff(triples)
    changes = {lag: np.array([abs(run[-1] - run[0]) for run in list_runs(log_rr, lag + 1)]) for lag in range(1, 9)}
    chance = np.mean([b - a for a, b in combinations(ordered, 2)]) + PRECISION
    by_lag = {lag: 100 * (changes[lag].mean() + PRECISION) / chance for lag in changes}
    after_short, after_long = after[before <= p25], after[before >= p75]
    premature = [np.exp(run / 100) for run in triples if run[1] - run[0] < -12]

    def median_distance(length):
        distances = np.abs(triples[:, None, :length] - triples[None, :, :length]).max(axis=2)
        np.fill_diagonal(distances, np.inf)
        return np.median(distances.min(axis=1))

    def count_matches(length):
        return sum(np.abs(a - b)[:length].max() < 0.3 * chance for a, b in combinations(triples, 2))

    return {
        "rate": 60 / np.exp(p50 / 100),
        "change": np.median(changes[1]) / 100 * 1000 * np.exp(p50 / 100),
        **{f"change_p{percentile}": np.percentile(changes[1], percentile) for percentile in (10, 25, 50, 75, 90)},
        "steady": 100 * np.mean([abs(a) < 3 and abs(b) < 3 for a, b in triple_changes]),
        "spread": p75 - p25,
        "skew": ((p90 - p50) - (p50 - p10)) / width,
        "tails": width / (p75 - p25 + PRECISION),
        "hole": np.diff(ordered[tenth : count - tenth]).max() / width,
        "peak": min(ordered[start + third] - ordered[start] for start in range(count - third)) / width,
        "mode": 100 * max(np.mean((ordered >= low) & (ordered <= low + 6)) for low in ordered),
        **{f"lag{lag}": by_lag[lag] for lag in (1, 2, 3)},
        "best_lag": min(by_lag[lag] for lag in range(2, 9)),
        "median_lag2": np.median(changes[2]),
        "correlation": np.cov(before, after, ddof=0)[0, 1] / (before.std() * after.std() + PRECISION**2),
        "turns": 100 * np.mean([a * b < 0 and min(abs(a), abs(b)) > PRECISION for a, b in triple_changes]),
        "after_short": (after_short.mean() - after.mean()) / chance,
        "after_short_spread": np.abs(after_short - after_short.mean()).mean() / chance,
        "after_long_spread": np.abs(after_long - after_long.mean()).mean() / chance,
        "compensated": 100 * sum(abs((b + c) / (2 * a) - 1) < 0.06 for a, b, c in premature) / max(len(premature), 1),
        "pair_match": median_distance(2),
        "triple_match": median_distance(3),
        "triple_ratio": median_distance(3) / chance,
        "foresight": (count_matches(2) + 0.5) * len(list(combinations(triples, 2))) / (count_matches(1) + 1) ** 2,
    }


@pytest.mark.parametrize("kind", ["sinus", "fast", "af", "premature"])
@pytest.mark.parametrize("untrusted", [[], [0, 17, 30, 31]])
def test_window_features_equal_their_definitions(kind, untrusted):
    rr_s = np.diff(signals.make_beat_times(kind, 70))[:60]
    rr_s[untrusted] = np.nan
    assert measure_window(rr_s) == pytest.approx(measure_window_naively(rr_s), rel=1e-4, abs=1e-4)


def test_features_of_bigeminy_by_hand():
    table = compute_rhythm_features(make_beats([0.6, 1.2] * 40))
    row = dict(zip(table.names, table.values[10], strict=True))
    assert row["change_p50_48"] == pytest.approx(100 * np.log(2))
    assert (row["turns_48"], row["mode_48"], row["steady_48"], row["intervals"]) == (100, 50, 0, 80)
    assert (row["median_lag2_48"], row["triple_match_48"]) == pytest.approx((0, 0), abs=1e-3)
    assert row["correlation_48"] == pytest.approx(-1, abs=0.01)


@pytest.mark.parametrize(
    ("feature", "min_intervals"), [("rate", 6), ("lag2", 6), ("lag3", 8), ("triple_match", 7), ("foresight", 7)]
)
def test_a_feature_is_undefined_on_too_few_intervals(feature, min_intervals):
    rr_s = np.random.default_rng(0).uniform(0.5, 1, min_intervals)
    assert np.isnan(measure_window(rr_s[:-1])[feature])
    assert np.isfinite(measure_window(rr_s)[feature])


@pytest.mark.parametrize(("triples", "is_defined"), [(3, False), (4, True)])
def test_a_lag_needs_four_pairs(triples, is_defined):
    values = measure_window([0.8, 0.9, 0.7, np.nan] * triples)
    assert np.isfinite(values["lag2"]) == np.isfinite(values["median_lag2"]) == is_defined


def test_a_window_without_trusted_intervals_is_undefined():
    assert np.isnan(list(measure_window([np.nan] * 5).values())).all()


def test_no_feature_pairs_intervals_across_a_break():
    beats = make_beats([0.6] * 8 + [5] + [1.0] * 8, untrusted=[8])
    table = compute_rhythm_features(beats)
    assert table.select_columns(("change_p90_16",)) == pytest.approx(0, abs=1e-3)
    assert spans.overlap_s(table.spans, beats.interval_spans[8:9]) == 0


def test_rows_hold_four_intervals_and_start_again_after_a_break():
    table = compute_rhythm_features(make_beats([1.0] * 16, untrusted=[6]))
    assert table.spans.tolist() == [[0, 4], [4, 6], [7, 11], [11, 15], [15, 16]]


@pytest.mark.parametrize(("count", "rows"), [(0, 0), (11, 0), (12, 3)])
def test_a_stretch_needs_twelve_intervals(count, rows):
    assert compute_rhythm_features(make_beats([1.0] * count)).values.shape == (rows, len(rhythm.FEATURES))


@pytest.mark.parametrize(("pairs", "is_judged"), [(7, False), (8, True)])
def test_half_of_a_stretchs_intervals_must_have_a_trusted_successor(pairs, is_judged):
    """Where most beats are lost, the few changes that are left are no fair sample of the rhythm."""
    trusted = [True] * (pairs + 1) + [False, True] * (15 - pairs)
    assert (
        bool(len(compute_rhythm_features(Beats(np.arange(len(trusted) + 1.0), np.array(trusted))).values)) == is_judged
    )


@pytest.mark.parametrize(("break_s", "is_joined"), [(20.0, True), (20.5, False)])
def test_windows_do_not_reach_across_a_long_break(break_s, is_joined):
    """The rhythm may have changed in the meantime, so AF before the break must not colour what follows it."""
    table = compute_rhythm_features(make_beats([0.5, 0.75] * 20 + [break_s] + [1.0] * 20, untrusted=[40]))
    intervals, change = table.select_columns(("intervals", "change_p50_128"))[-1]
    assert (intervals, change) == pytest.approx((60, 100 * np.log(1.5)) if is_joined else (20, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("row", "length", "start"),
    [
        (0, 16, 0),
        (30, 16, 114),
        (74, 16, 284),
        (30, 48, 96),
        (31, 48, 102),
        (32, 48, 108),
        (30, 128, 64),
        (29, 128, 48),
    ],
)
def test_each_window_is_centred_on_its_row_to_the_nearest_hop(row, length, start):
    rr_s = np.random.default_rng(0).uniform(0.5, 1, 300)
    table = compute_rhythm_features(make_beats(rr_s))
    expected = measure_window(rr_s[start : start + length])
    values = table.select_columns(tuple(f"{name}_{length}" for name in expected))[row]
    assert values == pytest.approx(list(expected.values()), rel=1e-4, abs=1e-4)


def test_a_stride_keeps_every_few_rows_of_a_long_recording():
    beats = make_beats(np.random.default_rng(0).uniform(0.5, 1, 9000))  # enough for several blocks of windows
    table, thinned = compute_rhythm_features(beats), compute_rhythm_features(beats, stride=5)
    assert thinned.spans.tolist() == table.spans[::5].tolist()
    np.testing.assert_allclose(thinned.values, table.values[::5], rtol=1e-5, atol=1e-6)


def test_an_edit_leaves_distant_rows_as_they_were():
    beats = make_beats(np.random.default_rng(0).uniform(0.5, 1, 400))
    table = compute_rhythm_features(beats)
    edited_table = compute_rhythm_features(Beats.from_times(np.delete(beats.times_s, 10)), unedited_beats=beats)
    assert edited_table.spans.tolist() == table.spans.tolist()
    np.testing.assert_allclose(edited_table.values[30:], table.values[30:], rtol=1e-5, atol=1e-6)


def test_an_edit_can_make_a_recording_long_enough():
    assert len(compute_rhythm_features(make_beats([1.0] * 12), unedited_beats=make_beats([1.0] * 11)).values) == 3


def test_reasons_quote_the_middle_window():
    assert {feature.name for feature in rhythm.FEATURES if feature.reason_key == "change"} == {"change_48"}


def test_intervals_that_tie_with_a_quartile_belong_to_its_quarter():
    values = measure_window([0.6, 1.2] * 8 + [0.6])
    assert (values["after_short_spread"], values["after_long_spread"]) == pytest.approx((0, 0), abs=1e-5)


@pytest.mark.parametrize(("period", "is_found"), [(8, True), (9, False)])
def test_patterns_of_up_to_eight_intervals_are_looked_for(period, is_found):
    assert (measure_window(np.resize(np.linspace(0.5, 1, period), 60))["best_lag"] < 5) == is_found


@pytest.mark.parametrize(("shortening", "percent"), [(0.115, 0), (0.125, 100)])
def test_a_beat_is_premature_from_twelve_percent(shortening, percent):
    early_s = np.exp(-shortening)
    assert measure_window([1] * 5 + [early_s, 2 - early_s, 1.1, 1, 1])["compensated"] == percent


@pytest.mark.parametrize(("short_count", "is_defined"), [(1, False), (2, True)])
def test_what_follows_short_intervals_needs_two_of_them(short_count, is_defined):
    # The shortest quarter is the first `short_count` intervals and the unpaired ones at the end.
    rr_s = [0.5] * short_count + [0.8, 0.9, 1.0] * 2 + [np.nan, 0.5] * 2
    values = measure_window(rr_s)
    assert np.isfinite(values["after_short"]) == np.isfinite(values["after_short_spread"]) == is_defined
