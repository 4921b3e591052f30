import warnings

import antropy
import numpy as np
import pytest

import afib
from afib.common import spans
from afib.features.entropy import entropies
from afib.hrv import series, shapes
from afib.hrv.measures import Variability
from afib.hrv.settings import HrvSettings
from afib.recording import Beats, Recording
from afib.simulate import simulate


def variability(rr_ms, untrusted=(), **settings):
    beats, chosen = Beats.at(np.r_[0, np.cumsum(rr_ms)] / 1000), HrvSettings(**{"intervals": "all"} | settings)
    beats.trusted[list(untrusted)] = False
    return Variability(series.select(beats, spans.of(), chosen), chosen)


def measures(rr_ms, untrusted=(), **settings):
    return {measure.name: measure for measure in variability(rr_ms, untrusted, **settings).measures}


def values(rr_ms, untrusted=(), **settings):
    return {name: measure.value for name, measure in measures(rr_ms, untrusted, **settings).items()}


def waves(seconds, **sizes_ms):
    """Return intervals of about a second, with a sine of each given size: `at_10` has a period of 10 s."""
    return 1000 + sum(size * np.sin(2 * np.pi * np.arange(seconds) / int(name[3:])) for name, size in sizes_ms.items())


def test_alternating_intervals_by_hand():
    found = {name: measure.value for name, measure in measures([700, 900] * 50).items()}
    assert [found[name] for name in ("Heart rate", "RMSSD", "pNN50")] == pytest.approx([75, 200, 100])
    assert [found[name] for name in ("SDNN", "SD1", "SD2")] == pytest.approx([100, 200 / 2**0.5, 0], abs=1)


def test_a_breathing_wave_has_its_variance_in_the_high_band():
    found = measures(1000 + 40 * np.sin(2 * np.pi * 0.2 * np.arange(400)))
    assert found["HF"].value == pytest.approx(40**2 / 2, rel=0.05)
    assert found["LF/HF"].value < 0.01


def test_an_untrusted_interval_enters_no_measure():
    found = measures([800] * 20 + [5000] + [900] * 20, untrusted=[20])
    assert found["RMSSD"].value == pytest.approx(0, abs=1e-6)
    assert found["Mean RR"].value == pytest.approx(850)


def test_short_recordings_lose_only_what_cannot_be_computed():
    found = measures([800, 820] * 5)
    assert found["Heart rate"].value == pytest.approx(60000 / 810)
    assert (found["SDNN"].value, found["SDNN"].missing) == (None, "Too short: needs 12 intervals, has 10.")
    assert "2 min" in found["LF"].missing


def test_dfa_tells_noise_from_a_random_walk():
    noise = np.random.default_rng(0).normal(size=20000)
    assert shapes.dfa_alpha(noise) == pytest.approx(0.58, abs=0.05)  # short boxes lift it above 0.5
    assert shapes.dfa_alpha(noise.cumsum()) == pytest.approx(1.5, abs=0.05)


def test_entropies_match_antropy():
    x = np.random.default_rng(0).normal(size=(2, 500)).cumsum(axis=1)
    approximate, sample = entropies(x)
    assert approximate == pytest.approx([antropy.app_entropy(row) for row in x])
    assert sample == pytest.approx([antropy.sample_entropy(row) for row in x])


def test_time_and_nonlinear_measures_match_neurokit():
    times_ms = np.round(1000 * simulate(signal="rr", duration_s=1500, breathing=2).beats.times_s).astype(int)
    rr_ms = np.diff(times_ms).astype(float)
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        theirs = neurokit2.hrv_time(times_ms, 1000).iloc[0]
        dfa = [neurokit2.fractal_dfa(rr_ms, range(*s), overlap=False)[0] for s in ((4, 17), (16, 65))]
    ours = values(rr_ms)
    same = {"Mean RR": "MeanNN", "Median RR": "MedianNN", "SDNN": "SDNN", "RMSSD": "RMSSD", "SDSD": "SDSD"}
    assert [ours[name] for name in same] == pytest.approx([theirs[f"HRV_{name}"] for name in same.values()])
    assert (ours["CVNN"], ours["pNN50"]) == pytest.approx((100 * theirs["HRV_CVNN"], theirs["HRV_pNN50"]), rel=0.002)
    assert ours["SDNN index"] == pytest.approx(theirs["HRV_SDNNI5"], rel=0.01)
    assert [ours["DFA α1"], ours["DFA α2"]] == pytest.approx(dfa, abs=0.01)
    assert ours["NN50"] == (np.abs(np.diff(rr_ms)) > 50).sum()
    assert [ours["Approximate entropy"], ours["Sample entropy"]] == pytest.approx(
        [antropy.app_entropy(rr_ms), antropy.sample_entropy(rr_ms)]
    )


@pytest.mark.parametrize("spectrum", ["welch", "lomb"])
def test_each_band_holds_the_variance_of_its_wave(spectrum):
    found = values(waves(1800, at_50=20, at_10=30, at_5=15), spectrum=spectrum)
    expected = {"VLF": 200, "LF": 450, "HF": 112.5, "Total power": 762.5, "LF/HF": 4, "LF norm": 80, "HF norm": 20}
    expected |= {"LF peak": 0.1, "HF peak": 0.2}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.05)


def test_the_band_edges_move():
    assert values(waves(600, at_5=30), hf_from_hz=0.25)["LF"] == pytest.approx(450, rel=0.05)


def test_every_stretch_counts_to_its_end():
    rr_ms = np.r_[np.full(400, 1000.0), 60_000, waves(380, at_5=40)]
    found = measures(rr_ms, untrusted=[400])["HF"]
    assert (found.value, found.data) == (
        pytest.approx(800 * 380 / 780, rel=0.05),
        "13 min in stretches of 1 min or more",
    )
    assert values(np.r_[np.full(260, 1000.0), waves(120, at_5=40)])["HF"] > 100


def test_the_slowest_changes_in_closed_form():
    found = values(waves(8 * 3600, at_1800=50))
    assert found["ULF"] == pytest.approx(50**2 / 2, rel=0.03)
    assert found["SDANN"] == pytest.approx(50 / 2**0.5 * np.sinc(300 / 1800), rel=0.02)
    walk = 1000 + 0.2 * np.random.default_rng(0).normal(size=24 * 3600).cumsum()
    assert values(walk)["Slope α"] == pytest.approx(-2, abs=0.2)


def test_a_triangular_histogram_gives_its_base_and_half_of_it():
    counts = 30 * (10 - np.abs(np.arange(-9, 10)))
    found = values(np.repeat((np.arange(120, 139) + 0.5) * shapes.BIN_MS, counts))
    assert (found["TINN"], found["Triangular index"]) == pytest.approx((20 * shapes.BIN_MS, 10))


def test_the_ellipse_in_closed_form():
    found = values(np.random.default_rng(0).normal(1000, 30, 20_000))
    assert [found[name] for name in ("SD1", "SD2", "SD1/SD2", "Ellipse area")] == pytest.approx(
        [30, 30, 1, np.pi * 900], rel=0.03
    )


@pytest.mark.parametrize("detrending", ["linear", "smooth"])
def test_detrending_takes_the_drift_and_keeps_the_mean_and_the_breath(detrending):
    found = values(waves(600, at_5=20) + np.linspace(-100, 100, 600), detrending=detrending)
    assert (found["Mean RR"], found["SDNN"]) == pytest.approx((1000, 20 / 2**0.5), rel=0.02)


@pytest.mark.parametrize(("correction", "count"), [("remove", 290), ("interpolate", 300)])
def test_early_beats_are_left_out_and_counted(correction, count):
    rr_ms = waves(300, at_5=15)
    for at in range(30, 280, 50):
        rr_ms[at : at + 2] += -350, 350
    found = variability(rr_ms, intervals="normal", correction=correction)
    assert "Left out: 10 around early" in found.summary
    assert len(found.series.values) == count
    rmssd = values(rr_ms, intervals="normal", correction=correction)["RMSSD"]
    assert rmssd == pytest.approx(values(waves(300, at_5=15))["RMSSD"], rel=0.03)


def rmssd(analysis, **settings):
    return afib.table(analysis, "hrv", settings).set_index("measure")["value"]["RMSSD"]


def test_af_is_left_out_unless_there_is_nothing_else():
    mixed, sinus, af = (
        afib.analyze(simulate(signal="rr", rhythm=r, duration_s=900)) for r in ("paroxysmal", "sinus", "af")
    )
    assert rmssd(mixed) == pytest.approx(rmssd(sinus), rel=0.15)
    assert rmssd(mixed, intervals="all") > 3 * rmssd(mixed)
    assert rmssd(af) == rmssd(af, intervals="all")
    assert "AF throughout" in af.variability.summary
    assert len(afib.table(sinus, "hrv_trend")) == 3


@pytest.mark.parametrize("count", [2, 3, 5, 30, 130])
@pytest.mark.parametrize("settings", [{}, {"detrending": "smooth", "correction": "interpolate", "spectrum": "lomb"}])
def test_a_few_equal_intervals_give_numbers_or_reasons(count, settings):
    table = afib.table(afib.analyze(Recording("", "rr", beats=Beats.at(np.arange(count) * 0.9))), "hrv", settings)
    assert len(table) >= 25
    assert (table["value"].isna() == (table["missing"] != "")).all()


def test_a_wrong_setting_is_refused():
    with pytest.raises(afib.AfibError, match="must be below"):
        afib.table(afib.analyze(simulate(signal="rr")), "hrv", {"lf_from_hz": 0.1, "hf_from_hz": 0.09})


@pytest.mark.parametrize(("record", "annotated_ms"), [("100", 27.5), ("116", 18)])
def test_real_normal_to_normal_values(data, record, annotated_ms):
    assert rmssd(afib.analyze(afib.read(data / "mitdb" / f"{record}.hea"))) == pytest.approx(annotated_ms, rel=0.15)
