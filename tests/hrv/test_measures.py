import warnings

import numpy as np
import pytest
from scipy import signal

import afib
from afib.common import spans
from afib.features.entropy import compute_entropies
from afib.hrv import histogram, measures, series
from afib.hrv.measures import Variability
from afib.hrv.settings import HrvSettings
from afib.hrv.spectrum import Spectrum
from afib.recording import Beats, Recording
from afib.simulate import simulate


def make_variability(rr_ms, untrusted=(), **settings):
    beats = Beats.from_times(np.cumsum([0, *rr_ms]) / 1000)
    hrv_settings = HrvSettings(**{"intervals": "all"} | settings)
    beats.trusted[list(untrusted)] = False
    return Variability(series.select_intervals(beats, spans.from_pairs(), hrv_settings), hrv_settings)


def get_measures(rr_ms, untrusted=(), **settings):
    return {measure.name: measure for measure in make_variability(rr_ms, untrusted, **settings).measures}


def get_values(rr_ms, untrusted=(), **settings):
    return {name: measure.value for name, measure in get_measures(rr_ms, untrusted, **settings).items()}


def make_waves(count, amplitude_ms_by_period_s):
    """Return intervals of about a second, with a sine of each given period."""
    phases = 2 * np.pi * np.arange(count)
    return 1000 + sum(
        amplitude_ms * np.sin(phases / period_s) for period_s, amplitude_ms in amplitude_ms_by_period_s.items()
    )


def test_alternating_intervals_by_hand():
    values = get_values([700, 900] * 50)
    assert [values[name] for name in ("Heart rate", "RMSSD", "pNN50")] == pytest.approx([75, 200, 100])
    assert [values[name] for name in ("SDNN", "SD1", "SD2")] == pytest.approx([100, 200 / 2**0.5, 0], abs=1)


def test_a_breathing_wave_has_its_variance_in_the_high_band():
    by_name = get_measures(1000 + 40 * np.sin(2 * np.pi * 0.2 * np.arange(400)))
    assert by_name["HF"].value == pytest.approx(40**2 / 2, rel=0.05)
    assert by_name["LF/HF"].value < 0.01


def test_an_untrusted_interval_enters_no_measure():
    by_name = get_measures([800] * 20 + [5000] + [900] * 20, untrusted=[20])
    assert by_name["RMSSD"].value == pytest.approx(0, abs=1e-6)
    assert by_name["Mean RR"].value == pytest.approx(850)


def test_short_recordings_lose_only_what_cannot_be_computed():
    by_name = get_measures([800, 820] * 5)
    assert by_name["Heart rate"].value == pytest.approx(60000 / 810)
    assert (by_name["SDNN"].value, by_name["SDNN"].missing_reason) == (None, "Too short: needs 12 intervals, has 10.")
    assert "2 min" in by_name["LF"].missing_reason


@pytest.mark.parametrize(
    ("name", "min_count"),
    [
        ("Mean RR", 3),
        ("SDNN", 12),
        ("RMSSD", 12),
        ("SD1", 12),
        ("Sample entropy", 100),
        ("HF", 60),
        ("DFA α1", 100),
        ("LF", 120),
        ("VLF", 240),
        ("TINN", 240),
        ("DFA α2", 256),
        ("SDANN", 749),
        ("ULF", 3600),
        ("Slope α", 21_600),
    ],
)
def test_each_measure_needs_enough_data(name, min_count):
    rr_ms = make_waves(min_count, {5: 20}) + 0.01
    assert get_measures(rr_ms[:-1])[name].missing_reason.startswith("Too short")
    assert get_values(rr_ms)[name] is not None


@pytest.mark.parametrize(
    ("count", "name", "description", "missing_reason"),
    [
        (240, "TINN", "4 min", ""),
        (239, "TINN", "", "Too short: needs 4 min, has 3 min 59 s."),
        (59, "HF", "", "Too short: needs 1 min unbroken, has 59 s."),
        (19, "HF", "", "Too short: needs 1 min unbroken, has 0 s."),
        (20, "RMSSD", "19 pairs of neighbouring intervals", ""),
        (20, "SD1/SD2", "", "Not defined for these intervals."),
    ],
)
def test_a_measure_says_what_it_comes_from_or_why_it_is_missing(count, name, description, missing_reason):
    measure = get_measures([1000] * count)[name]
    assert (measure.data_description, measure.missing_reason) == (description, missing_reason)


@pytest.mark.parametrize(
    ("settings", "summary"),
    [
        ({"intervals": "all"}, "All 30 trusted intervals are measured, AF and early beats included."),
        ({"intervals": "normal"}, "30 normal-to-normal intervals are measured. Left out: none."),
        (
            {"intervals": "normal", "correction": "interpolate"},
            "30 normal-to-normal intervals are measured. Left out: none. Holes of a few beats were filled in.",
        ),
    ],
)
def test_the_summary_says_which_intervals_are_measured(settings, summary):
    assert make_variability([1000] * 30, **settings).summary == summary


def test_the_trend_starts_at_the_first_measured_beat_and_equals_each_segments_measures():
    rr_ms = np.array([7000, 1500, *np.random.default_rng(0).normal(1000, 30, 500)])
    in_first = np.cumsum(rr_ms[1:]) < 300_000
    first_ms, second_ms = rr_ms[1:][in_first], rr_ms[1:][~in_first]
    trend = make_variability(rr_ms, untrusted=[0]).trend
    assert trend["start_s"].tolist() == pytest.approx([7, 307])
    assert trend["mean_rr_ms"].tolist() == pytest.approx([first_ms.mean(), second_ms.mean()])
    assert trend["sdnn_ms"].tolist() == pytest.approx([first_ms.std(ddof=1), second_ms.std(ddof=1)])
    assert trend["rmssd_ms"][0] == pytest.approx(np.sqrt(np.mean(np.diff(first_ms) ** 2)))


@pytest.mark.parametrize(("last_ms", "row_count"), [(999, 0), (1000, 1)])
def test_a_segment_of_the_trend_needs_two_and_a_half_minutes(last_ms, row_count):
    assert len(make_variability([*[1000] * 149, last_ms]).trend) == row_count


@pytest.mark.parametrize(("count", "block_count"), [(2000, 1), (2001, 2)])
def test_the_entropy_of_a_long_series_is_the_mean_of_its_blocks(count, block_count):
    rr_ms = np.random.default_rng(0).normal(1000, 30, count)
    entropies = [compute_entropies(block)[1] for block in np.array_split(rr_ms, block_count)]
    assert get_values(rr_ms)["Sample entropy"] == pytest.approx(np.mean(entropies))


def test_sums_and_ratios_agree_with_their_parts():
    values = get_values(1000 + np.random.default_rng(0).normal(0, 10, 300).cumsum())
    vlf, lf, hf, sd1, sd2 = (values[name] for name in ("VLF", "LF", "HF", "SD1", "SD2"))
    expected = {"Total power": vlf + lf + hf, "LF norm": 100 * lf / (lf + hf), "LF/HF": lf / hf, "SD1/SD2": sd1 / sd2}
    expected |= {"Ellipse area": np.pi * sd1 * sd2, "CVNN": 100 * values["SDNN"] / values["Mean RR"]}
    assert {name: values[name] for name in expected} == pytest.approx(expected)


def test_the_slope_gives_each_tenth_of_a_decade_in_its_band_the_same_weight():
    log_hz = np.array([-4.1, -4, -3.52, -3.48, -3, -2.5, -2, -1.9])
    density = np.array([1, 1e6, 1e3, 1e5, 1e4, 0, 10, 1e9])
    hz = np.round(10**log_hz, 12)
    slope, _ = np.polyfit([-4, -3.5, -3, -2], [6, 4, 4, 1], 1)
    assert measures._fit_log_log_slope(Spectrum(hz, density, 0)) == pytest.approx(slope)
    assert measures._fit_log_log_slope(Spectrum(hz[:5], density[:5], 0)) == pytest.approx(-2)
    assert np.isnan(measures._fit_log_log_slope(Spectrum(hz[:4], density[:4], 0)))


def test_the_trend_lists_the_segments_that_are_half_measured():
    rr_ms = [990, 1010] * 149 + [2500] + [1000] * 299 + [1500] * 150
    trend = make_variability(rr_ms, untrusted=range(298, 460)).trend
    assert trend["start_s"].tolist() == [0, 600]
    assert trend.iloc[0][["mean_rr_ms", "sdnn_ms", "rmssd_ms"]].tolist() == pytest.approx([1000, 10, 20], rel=0.01)


def test_time_and_nonlinear_measures_match_neurokit():
    times_ms = np.round(1000 * simulate(signal="rr", duration_s=1500, breathing=2).beats.times_s).astype(int)
    rr_ms = np.diff(times_ms).astype(float)
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        neurokit_values = neurokit2.hrv_time(times_ms, 1000).iloc[0]
        entropies = [
            compute_entropy(rr_ms, dimension=2, tolerance=0.2 * rr_ms.std())[0]
            for compute_entropy in (neurokit2.entropy_approximate, neurokit2.entropy_sample)
        ]
        exponents = [neurokit2.fractal_dfa(rr_ms, boxes, overlap=False)[0] for boxes in (range(4, 17), range(16, 65))]
    values = get_values(rr_ms)
    neurokit_names = {"Mean RR": "MeanNN", "Median RR": "MedianNN", "SDNN": "SDNN", "RMSSD": "RMSSD", "SDSD": "SDSD"}
    assert [values[name] for name in neurokit_names] == pytest.approx(
        [neurokit_values[f"HRV_{name}"] for name in neurokit_names.values()]
    )
    assert (values["CVNN"], values["pNN50"]) == pytest.approx(
        (100 * neurokit_values["HRV_CVNN"], neurokit_values["HRV_pNN50"]), rel=0.002
    )
    assert values["SDNN index"] == pytest.approx(neurokit_values["HRV_SDNNI5"], rel=0.01)
    assert [values["DFA α1"], values["DFA α2"]] == pytest.approx(exponents, abs=0.01)
    assert values["NN50"] == (np.abs(np.diff(rr_ms)) > 50).sum()
    assert [values["Approximate entropy"], values["Sample entropy"]] == pytest.approx(entropies)


@pytest.mark.parametrize("spectrum", ["welch", "lomb"])
def test_each_band_holds_the_variance_of_its_wave(spectrum):
    values = get_values(make_waves(1800, {50: 20, 10: 30, 5: 15}), spectrum=spectrum)
    expected = {"VLF": 200, "LF": 450, "HF": 112.5, "Total power": 762.5, "LF/HF": 4, "LF norm": 80, "HF norm": 20}
    expected |= {"LF peak": 0.1, "HF peak": 0.2}
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.05)


def test_the_band_edges_move():
    assert get_values(make_waves(600, {5: 30}), hf_from_hz=0.25)["LF"] == pytest.approx(450, rel=0.05)


def test_every_stretch_counts_to_its_end():
    rr_ms = [*[1000] * 400, 60_000, *make_waves(380, {5: 40})]
    hf = get_measures(rr_ms, untrusted=[400])["HF"]
    assert (hf.value, hf.data_description) == (
        pytest.approx(800 * 380 / 780, rel=0.05),
        "13 min in stretches of 1 min or more",
    )
    assert get_values([*[1000] * 260, *make_waves(120, {5: 40})])["HF"] > 100


def test_the_slowest_changes_in_closed_form():
    values = get_values(make_waves(8 * 3600, {1800: 50}))
    assert values["ULF"] == pytest.approx(50**2 / 2, rel=0.03)
    assert values["SDANN"] == pytest.approx(50 / 2**0.5 * np.sinc(300 / 1800), rel=0.02)
    walk = 1000 + 0.2 * np.random.default_rng(0).normal(size=8 * 3600).cumsum()
    assert get_values(walk)["Slope α"] == pytest.approx(-2, abs=0.2)


@pytest.mark.parametrize("spectrum", ["welch", "lomb"])
@pytest.mark.parametrize(("count", "bands"), [(1800, ["vlf", "lf", "hf"]), (3700, ["ulf", "vlf", "lf", "hf"])])
def test_total_power_is_the_variance_and_the_sum_of_the_bands(count, bands, spectrum):
    rr_ms = make_waves(count, {900: 60, 50: 20, 10: 30, 5: 15}) + np.linspace(-100, 100, count)
    total, *powers = make_variability(rr_ms, spectrum=spectrum).compute_measures(["total_power", *bands])
    assert total.value == pytest.approx(rr_ms.var(), rel=0.03)
    assert total.value == pytest.approx(sum(power.value for power in powers))


def test_a_long_gap_adds_nothing_to_the_slowest_power():
    variability = make_variability([*[800] * 2500, *[1000] * 8000, *[1200] * 2500], untrusted=range(2500, 10_500))
    powers = variability.compute_measures(["ulf", "total_power"])
    assert [power.value for power in powers] == pytest.approx([200**2] * 2, rel=0.01)


def test_a_drift_in_five_minutes_counts_as_through_one_hann_window():
    rr_ms = np.linspace(900, 1100, 300)
    density = signal.periodogram(rr_ms, 1, "hann")[1]
    assert get_values(rr_ms)["VLF"] == pytest.approx(density.sum() / 300, rel=0.02)


def test_a_real_series_has_the_values_of_its_kubios_report(data):
    """The report is SampleReport.txt of github.com/PGomes92/kubios, made by Kubios HRV Standard 3.1."""
    values = get_values(np.loadtxt(data / "devices" / "rr_kubios.txt"))
    assert [values["SDNN"], values["RMSSD"]] == pytest.approx([92.7945, 56.8586], rel=1e-4)
    assert [values[name] for name in ("LF", "HF", "Total power")] == pytest.approx([5673, 1874, 11_628], rel=0.05)


def test_the_results_state_the_cutoff():
    variability = make_variability([1000] * 30, detrending="smooth", smoothness=300)
    assert variability.summary.endswith("without the trend under 0.046 Hz (λ = 300).")
    assert variability.measures[0].data_description == "30 intervals, without the trend under 0.046 Hz (λ = 300)"


def test_a_triangular_histogram_gives_its_base_and_half_of_it():
    counts = 30 * (10 - np.abs(np.arange(-9, 10)))
    values = get_values(np.repeat((np.arange(120, 139) + 0.5) * histogram.BIN_MS, counts))
    assert (values["TINN"], values["Triangular index"]) == pytest.approx((20 * histogram.BIN_MS, 10))


def test_the_ellipse_in_closed_form():
    values = get_values(np.random.default_rng(0).normal(1000, 30, 20_000))
    assert [values[name] for name in ("SD1", "SD2", "SD1/SD2", "Ellipse area")] == pytest.approx(
        [30, 30, 1, np.pi * 900], rel=0.03
    )


@pytest.mark.parametrize("detrending", ["linear", "smooth"])
def test_detrending_takes_the_drift_and_keeps_the_mean_and_the_breath(detrending):
    values = get_values(make_waves(600, {5: 20}) + np.linspace(-100, 100, 600), detrending=detrending)
    assert (values["Mean RR"], values["SDNN"]) == pytest.approx((1000, 20 / 2**0.5), rel=0.02)


@pytest.mark.parametrize(("correction", "count"), [("remove", 290), ("interpolate", 300)])
def test_early_beats_are_left_out_and_counted(correction, count):
    rr_ms = make_waves(300, {5: 15})
    for index in range(30, 280, 50):
        rr_ms[index : index + 2] += -350, 350
    variability = make_variability(rr_ms, intervals="normal", correction=correction)
    assert "Left out: 10 around early" in variability.summary
    assert len(variability.series.measured_rr_ms) == count
    rmssd = get_values(rr_ms, intervals="normal", correction=correction)["RMSSD"]
    assert rmssd == pytest.approx(get_values(make_waves(300, {5: 15}))["RMSSD"], rel=0.03)


def get_rmssd(analysis, **settings):
    return afib.table(analysis, "hrv", settings).set_index("measure")["value"]["RMSSD"]


def test_af_is_left_out_unless_there_is_nothing_else():
    mixed, sinus, af = (
        afib.analyze(simulate(signal="rr", rhythm=rhythm, duration_s=900)) for rhythm in ("paroxysmal", "sinus", "af")
    )
    assert get_rmssd(mixed) == pytest.approx(get_rmssd(sinus), rel=0.15)
    assert get_rmssd(mixed, intervals="all") > 3 * get_rmssd(mixed)
    assert get_rmssd(af) == get_rmssd(af, intervals="all")
    assert "AF throughout" in af.variability.summary
    assert len(afib.table(sinus, "hrv_trend")) == 3


@pytest.mark.parametrize("count", [2, 3, 5, 30, 130])
@pytest.mark.parametrize("settings", [{}, {"detrending": "smooth", "correction": "interpolate", "spectrum": "lomb"}])
def test_a_few_equal_intervals_give_numbers_or_reasons(count, settings):
    table = afib.table(
        afib.analyze(Recording("", "rr", beats=Beats.from_times(np.arange(count) * 0.9))), "hrv", settings
    )
    assert len(table) == 32
    assert (table["value"].isna() == (table["missing"] != "")).all()


def test_a_wrong_setting_is_refused():
    with pytest.raises(afib.AfibError, match="must be below"):
        afib.table(afib.analyze(simulate(signal="rr")), "hrv", {"lf_from_hz": 0.1, "hf_from_hz": 0.09})


@pytest.mark.parametrize(("record", "annotated_ms"), [("100", 27.5), ("116", 18)])
def test_real_normal_to_normal_values(data, record, annotated_ms):
    assert get_rmssd(afib.analyze(afib.read(data / "mitdb" / f"{record}.hea"))) == pytest.approx(annotated_ms, rel=0.15)
