import numpy as np
import pytest

import afib
from afib.figures import strip
from afib.recording import Recording
from afib.steps import beat_types, ecg_beats
from tests.ecg_signals import FS, SINUS_BEAT, draw_waves

# The delay and the width in seconds, and the amplitude, of each wave of a beat.
NARROW = {
    "N": SINUS_BEAT,
    "S": ((-0.13, 0.02, -0.1), *SINUS_BEAT[1:]),
    "V": ((0, 0.028, -1.5), (0.06, 0.025, 0.3), (0.25, 0.06, 0.5)),
}
BUNDLE_BRANCH_BLOCK = NARROW | {"N": ((-0.2, 0.02, 0.12), (0, 0.02, 1), (0.05, 0.02, 0.6), (0.28, 0.05, -0.3))}


def draw_pattern(pattern, shapes=NARROW, lead_gains=(1,), rr_s=None):
    """Return an ECG with a beat for each letter. Ectopic beats come early, and a pause follows them."""
    random = np.random.default_rng(0)
    if rr_s is None:
        pause_s = {"N": 0.9, "S": 1.0, "V": 1.25}
        rr_s = [pause_s[last] if this == "N" else 0.52 for last, this in zip(f"N{pattern}", pattern, strict=False)]
    times_s = np.cumsum(rr_s + random.normal(0, 0.008, len(pattern)))
    letters, duration_s = np.array(list(pattern)), times_s[-1] + 0.7
    trace = sum(
        draw_waves(times_s[letters == letter] + delay_s, duration_s, *shape)
        for letter, waves in shapes.items()
        for delay_s, *shape in waves
    )
    data = np.array([gain * (trace + random.normal(0, 0.015, len(trace))) for gain in lead_gains])
    return Recording("drawn", "ecg", data, tuple(f"lead {index}" for index in range(len(data))), fs=FS)


def find_typed_beats(recording):
    return ecg_beats.measure(recording, ecg_beats.EcgSettings()).steps["quality"].beats


def spell_types(recording):
    return "".join("NSVP?"[beat_type] for beat_type in find_typed_beats(recording).types)


@pytest.mark.parametrize(
    "pattern",
    [
        "NNNNVNNNNNN",
        "NNNNSNNNNNN",
        "NV" * 12 + "N",
        "NVV" * 10 + "N",
        "N" * 10 + "V" * 25 + "N" * 5,
        "NS" * 12 + "N",
        "N" * 12 + "S" * 8 + "N" * 12,
        "NNNSNNVNNN" * 3,
    ],
)
def test_single_beats_bigeminy_and_runs_get_their_types(pattern):
    assert spell_types(draw_pattern(pattern)) == pattern


@pytest.mark.parametrize("lead_gains", [(-1000,), (1e-3, -2), (1, -1, 0.5) * 4])
def test_the_number_the_polarity_and_the_unit_of_the_leads_do_not_matter(lead_gains):
    pattern = "NNNSNNVNNN" * 2
    assert spell_types(draw_pattern(pattern, lead_gains=lead_gains)) == pattern


def test_a_broad_usual_beat_is_normal():
    pattern = "NNNNVNNN" * 3
    assert spell_types(draw_pattern(pattern, BUNDLE_BRANCH_BLOCK)) == pattern


@pytest.mark.parametrize(("has_p_wave", "letter"), [(True, "N"), (False, "V")])
def test_a_stretch_of_faster_broad_beats_is_conducted_if_it_has_the_usual_p_wave(has_p_wave, letter):
    broad = ((-0.19, 0.02, 0.12 * has_p_wave), *NARROW["V"])
    recording = draw_pattern("N" * 12 + "B" * 20 + "N" * 8, NARROW | {"B": broad}, rr_s=[1] * 12 + [0.7] * 20 + [1] * 8)
    assert spell_types(recording)[13:32].replace("S", "N") == letter * 19


@pytest.mark.parametrize(
    "rr_s", [0.95 + 0.17 * np.sin(np.arange(32) * 1.1), np.tile([0.8, 0.8, 0.8, 1.6], 8)], ids=["breathing", "block"]
)
def test_sinus_beats_are_normal_though_their_intervals_vary(rr_s):
    assert spell_types(draw_pattern("N" * 32, rr_s=rr_s)) == "N" * 32


@pytest.mark.parametrize("cycle", ["ABx", "ABCx", "ABCDx"])
def test_the_beats_between_the_dropped_ones_of_wenckebach_block_are_normal(cycle):
    p_wave, *qrst = SINUS_BEAT
    shapes = {
        letter: (p_wave, *((delay_s + added_s, *shape) for delay_s, *shape in qrst))
        for letter, added_s in zip("ABCD", (0, 0.1, 0.15, 0.18), strict=True)
        if letter in cycle
    }
    pattern = cycle * 8 + "A"
    types = spell_types(draw_pattern(pattern, shapes | {"x": (p_wave,)}, rr_s=[0.85] * len(pattern)))
    assert types == "N" * (len(pattern) - 8)


def test_a_pause_is_quiet_but_an_interval_with_a_missed_beat_is_not():
    recording = draw_pattern("N" * 24, rr_s=[0.9] * 8 + [1.8] + [0.9] * 15)
    beats = find_typed_beats(recording.edited(removed_beats_s=[find_typed_beats(recording).times_s[16]]))
    assert np.flatnonzero(~beats.is_quiet).tolist() == [15]


def test_a_lead_that_drops_out_changes_no_type():
    pattern = "NNNNVNNN" * 5
    recording = draw_pattern(pattern, lead_gains=(1, 1))
    recording.data[1, 20 * FS :] = np.nan
    assert spell_types(recording) == pattern


def test_a_shape_keeps_its_group_from_one_section_to_the_next(monkeypatch):
    monkeypatch.setattr(beat_types, "BEAT_TYPES", beat_types.BeatTypeParameters(max_section_s=20))
    pattern = "NNNVNNN" * 3 + "NVV" * 12 + "N"
    groups = find_typed_beats(draw_pattern(pattern)).groups
    assert len(set(groups)) == len(set(zip(pattern, groups, strict=True))) == 2


def test_a_beat_that_is_removed_and_added_by_hand_is_typed_again():
    pattern = "NNNNVNNNNSNNNNVNNNNN"
    recording = draw_pattern(pattern)
    time_s = find_typed_beats(recording).times_s[4]
    assert spell_types(recording.edited(removed_beats_s=[time_s])) == pattern.replace("V", "", 1)
    assert spell_types(recording.edited(removed_beats_s=[time_s], added_beats_s=[time_s + 0.01])) == pattern


def test_the_table_the_finding_and_the_strip_show_the_types():
    analysis = afib.analyze(draw_pattern("NNNSNNVNNVNN" * 3))
    counts = afib.table(analysis, "beats")["type"].value_counts().to_dict()
    assert counts == {"normal": 27, "ventricular": 6, "supraventricular": 3}
    assert any("(6 ventricular, 3 supraventricular)" in finding["text"] for finding in analysis.findings)
    names = {trace.name for trace in strip.draw_strip(analysis, (0, 10)).to_figure().data}
    assert {"V: ventricular", "S: supraventricular"} <= names


def test_frequent_early_atrial_beats_are_supraventricular(data):
    types = spell_types(afib.read(data / "wards/svdb/823_690.hea"))
    assert types.count("S") / len(types) == pytest.approx(0.25, abs=0.08)  # the annotated share
    assert "V" not in types
