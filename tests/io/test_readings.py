"""Unnamed numbers are read by their content, or asked about."""

import json
import pickle

import numpy as np
import pytest

import afib
from afib.errors import AmbiguousFileError
from afib.io import read_files
from afib.simulate import simulate
from benchmarks import readings, unnamed_signals
from tests.dialects import ACC, ECG_MV, ECG_TIMES_S, format_table, read_text

BEATS_S = simulate(signal="rr", rhythm="af", duration_s=200).beats.times_s.round(3)
RR_MS = np.round(1000 * np.diff(BEATS_S))
COUNTS = np.round(450 + 200 * ECG_MV + 12 * np.sin(2 * np.pi * 50 * ECG_TIMES_S + 1))


def ask(text, **options):
    with pytest.raises(AmbiguousFileError) as raised:
        read_text(text, **options)
    return pickle.loads(pickle.dumps(raised.value))


def test_an_ecg_in_counts_with_hum_needs_only_its_rate():
    text = format_table("", COUNTS)
    question = ask(text)
    assert "Give the rate" in str(question)
    assert [offer.signal for offer in question.candidates] == ["ecg", "mcg", "rr"]
    best = question.candidates[0]
    assert best.needs_rate
    assert best.suggested_fs in (125, 200, 250)
    assert best.values[0] == pytest.approx(COUNTS[: best.values.shape[1]])
    assert read_text(text, fs=200).signal == "ecg"


def test_an_ecg_that_the_user_calls_intervals_gets_a_warning():
    (warning,) = read_text(format_table("", COUNTS), signal="rr", unit="ms").warnings
    assert "samples of an ECG" in warning
    assert read_text(format_table("", RR_MS), signal="rr", unit="ms").warnings == ()


def test_a_period_without_a_unit_is_named_as_the_doubt():
    with pytest.raises(AmbiguousFileError, match="unit"):
        read_files({"numbers.json": json.dumps({"period": 4, "v": ECG_MV.tolist()}).encode()})


def test_files_that_differ_only_in_their_extension_each_offer_their_columns():
    text = format_table("a,b", *np.random.default_rng(0).normal(size=(2, 600)))
    with pytest.raises(AmbiguousFileError) as raised:
        read_files({"x.csv": text.encode(), "x.txt": text[:4000].encode()})
    assert len(set(raised.value.columns)) == 4


@pytest.mark.parametrize(
    ("text", "signal"),
    [
        (format_table("", COUNTS), "ecg"),
        (format_table("ecg", ECG_MV), "ecg"),
        (format_table("", *ACC), "mcg"),
        (format_table("", ECG_MV, -ECG_MV), "ecg"),
        (format_table("time_s,foo,bar", ECG_TIMES_S, np.zeros(len(ECG_MV)), ECG_MV), "ecg"),
        (format_table("foo,bar", RR_MS * 0 + 0.5, RR_MS), "rr"),
        (format_table("sample", np.round(360 * BEATS_S)), "rr"),
        (format_table("", np.round(360 * BEATS_S)), "rr"),
    ],
    ids=["counts", "named", "axes", "leads", "timed", "two columns", "named samples", "samples"],
)
def test_every_question_offers_readings_that_open_the_file(text, signal):
    offers = ask(text).candidates
    assert offers[0].signal == signal
    for offer in offers:
        fs = (offer.suggested_fs or 200) if offer.needs_rate else None
        assert read_text(text, fs=fs, **offer.read_options).signal == offer.signal


def test_three_leads_are_not_taken_for_axes():
    assert ask(format_table("", ECG_MV, -ECG_MV, 0.5 * ECG_MV), fs=200).candidates[0].signal == "ecg"


@pytest.mark.parametrize(("header", "signal"), [("", None), ("rr_ms", None), ("", "rr")])
def test_intervals_on_a_grid_without_a_clock_are_recovered_or_refused(header, signal):
    def hold(grid_hz):
        return RR_MS[np.searchsorted(BEATS_S[1:], np.arange(BEATS_S[0], BEATS_S[-1], 1 / grid_hz), "right")]

    assert read_text(format_table(header, hold(8)), signal=signal).beats.rr_ms == pytest.approx(RR_MS)
    assert "held on a grid" in str(ask(format_table(header, hold(2)), signal=signal))
    interpolated = np.interp(np.arange(1, 195, 0.25), BEATS_S[1:], RR_MS).round(1)
    assert "interpolated" in str(ask(format_table(header, interpolated), signal=signal))


def test_slow_breathing_is_asked_about_and_then_read():
    text = format_table("", np.round(900 + 90 * np.sin(np.arange(300) * 0.55)))
    (offer,) = [offer for offer in ask(text).candidates if offer.signal == "rr"]
    assert any("smooth wave" in warning for warning in read_text(text, **offer.read_options).warnings)


def test_a_pacemaker_s_repeats_are_kept_once_they_are_called_intervals():
    rr_ms = np.tile([857] * 9 + [520, 1194] + [857] * 7 + [858] + [857] * 6 + [610, 1104], 12)
    text = format_table("", rr_ms)
    assert read_text(text, **ask(text).candidates[0].read_options).beats.rr_ms == pytest.approx(rr_ms)


@pytest.mark.parametrize("header", ["", "ch1 (mV)"])
def test_a_noisy_pulse_wave_gets_no_verdict_unless_it_is_called_an_ecg(header):
    phases = 7.3 * np.arange(3000) / 100
    wave = 520 + 80 * np.sin(phases) + 30 * np.sin(2 * phases + 1) + np.random.default_rng(0).normal(0, 25, 3000)
    text = format_table(header, wave.round())
    ask(text)
    assert "smooth wave" in str(ask(text, fs=100))
    assert any("pulse wave" in warning for warning in read_text(text, fs=100, signal="ecg").warnings)


def test_real_af_that_was_once_cleared(data):
    faults = data / "faults"
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        afib.read(faults / "arduino_af.txt")
    assert afib.analyze(afib.read(faults / "arduino_af.txt", fs=200)).verdict == "af"
    held = afib.read(faults / "held_no_clock_af.txt")
    assert (afib.analyze(held).verdict, held.duration_s) == ("af", pytest.approx(350, rel=0.05))
    for signal in (None, "rr"):
        with pytest.raises(AmbiguousFileError, match="interpolated"):
            afib.read(faults / "interpolated_no_clock_af.txt", signal)


@pytest.mark.usefixtures("data")
def test_a_sample_of_development_people():
    cases = [case for case in unnamed_signals.generate(held_out=False, records=2, draws=3) if "under" not in case.kind]
    outcomes = [(case, readings.judge(case)) for case in cases]
    assert [case.origin for case, outcome in outcomes if outcome == "wrong"] == []
    for kind in ("Intervals", "ECG, with its rate", "Held"):
        assert np.mean([outcome == "right" for case, outcome in outcomes if case.kind.startswith(kind)]) > 0.6


def test_a_column_named_as_intervals_opens_although_slow_breathing_makes_it_smooth():
    rr_ms = np.round(900 + 80 * np.sin(np.arange(200) / 2) + np.random.default_rng(0).normal(0, 3, 200))
    assert "smooth wave" in str(ask(format_table("", rr_ms)))
    assert read_text(format_table("rr_ms", rr_ms)).beats.rr_ms == pytest.approx(rr_ms)
