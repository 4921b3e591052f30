"""Watches' PDFs."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.dsp.filters import resample
from afib.errors import AfibError
from afib.io import read_files
from afib.simulate import simulate
from tests import documents
from tests.dialects import PRIVATE_WORDS
from tests.documents import WATCH_LAYOUTS, draw_text, write_pdf, write_watch_pdf


def simulate_lead(fs, **scenario):
    return simulate(**{"signal": "ecg", "rhythm": "af", "fs": fs, "duration_s": 22} | scenario).data[0]


def assert_recovered(recording, mv, fs, tolerance_mv=0.002):
    assert (recording.fs, recording.units[0], recording.data.shape[1]) == (pytest.approx(fs), "mV", mv.shape[-1])
    assert np.abs(recording.data - (mv - np.median(mv, axis=-1, keepdims=True))).max() < tolerance_mv
    assert not [word for word in PRIVATE_WORDS if word in repr(recording)]


@pytest.mark.parametrize("layout", WATCH_LAYOUTS)
def test_each_layout_gives_its_samples(layout):
    fs = WATCH_LAYOUTS[layout]["fs"]
    mv = simulate_lead(fs)
    assert_recovered(read_files({"a.pdf": write_watch_pdf(mv, **WATCH_LAYOUTS[layout])}), mv, fs)


@pytest.mark.parametrize(
    "change",
    [
        {"transform": "0.8 0 0 0.8 30 30 cm\n"},
        {"transform": "0 1 -1 0 612 0 cm\n", "page_size": (612, 792)},
        {"rotate": 90},
        {"rows_per_page": 2},
        {"caption": "25,0 mm/sec  10,0 mm/mV"},
    ],
    ids=["shrunk", "drawn sideways", "turned", "two pages", "another wording"],
)
def test_geometry_decides(change):
    mv = simulate_lead(250)
    assert_recovered(read_files({"a": write_watch_pdf(mv, **WATCH_LAYOUTS["Fitbit"] | change)}), mv, 250)


def test_a_printed_speed_and_gain_count():
    mv = simulate_lead(300)
    recording = read_files({"a.pdf": write_watch_pdf(2 * mv, 150, 8, "50 mm/s 20 mm/mV")})
    assert_recovered(recording, mv, 300)


def test_without_a_caption_the_usual_speed_is_assumed_and_said():
    recording = read_files({"a.pdf": write_watch_pdf(simulate_lead(300), 300, 8, "")})
    assert (recording.fs, "25 mm/s was assumed" in recording.warnings[0]) == (pytest.approx(300), True)


@pytest.mark.parametrize("names", [documents.TWELVE_LEADS[:6], ()], ids=["named", "unnamed"])
def test_stacked_rows_are_leads(names):
    lead_i = simulate_lead(300, duration_s=11)
    lead_ii = 0.5 * lead_i + 0.7 * np.roll(lead_i, 6)
    mv = np.array(
        [lead_i, lead_ii, lead_ii - lead_i, -(lead_i + lead_ii) / 2, lead_i - lead_ii / 2, lead_ii - lead_i / 2]
    )
    recording = read_files({"a.pdf": documents.write_stacked_pdf(mv, 300, names)})
    assert_recovered(recording, mv, 300)
    assert recording.channels == (names or tuple(f"Lead {n}" for n in range(1, 7)))


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("q 600 0 0 400 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q\n", "scan or a photo"),
        (draw_text("A letter"), "without an ECG"),
    ],
)
def test_a_pdf_without_a_drawn_trace_says_why(page, message):
    with pytest.raises(AfibError, match=message):
        read_files({"a.pdf": write_pdf([page])})


@pytest.mark.parametrize("layout", ["Apple", "Fitbit"])
@pytest.mark.parametrize("strip", ["A00002", "A00004", "A00008"])
def test_real_strips_keep_their_beats_and_verdict(data, layout, strip):
    real, fs = afib.read(data / "cinc2017/training2017" / f"{strip}.hea").clip(0, 30), WATCH_LAYOUTS[layout]["fs"]
    mv = resample(real.data[0].astype(float), real.fs, fs)[0]
    drawn = afib.analyze(read_files({"a.pdf": write_watch_pdf(mv, **WATCH_LAYOUTS[layout])}))
    direct = afib.analyze(replace(real, data=mv[None], fs=fs))
    assert drawn.beats_s == pytest.approx(direct.beats_s, abs=1 / fs)
    assert drawn.verdict == direct.verdict == afib.analyze(real).verdict != "unreadable"


@pytest.mark.parametrize(("name", "leads", "printed_bpm"), [("kardia_1_lead", 1, 76), ("kardia_6_leads", 6, 87)])
def test_kardia_gives_its_printed_rate(data, name, leads, printed_bpm):
    recording = afib.read(data / "devices" / f"{name}.pdf")
    assert (recording.data.shape, recording.fs) == ((leads, 9000), pytest.approx(300))
    assert afib.analyze(recording).heart_rate_bpm == pytest.approx(printed_bpm, abs=2)
    if leads == 6:  # Einthoven's law holds only if every page is joined at the right height
        assert np.ptp(np.percentile(recording.data[1] - recording.data[0] - recording.data[2], (0.1, 99.9))) < 0.01


@pytest.mark.parametrize(("name", "fs", "seconds"), [("apple", 512, 29.64), ("fitbit", 250, 29.5)])
def test_the_real_layouts_give_their_rate_and_a_test_signal_no_verdict(data, name, fs, seconds):
    recording = afib.read(data / "devices" / f"{name}_test_signal.pdf")
    assert (recording.fs, recording.duration_s) == pytest.approx((fs, seconds), abs=0.01)
    assert afib.analyze(recording).verdict == "unreadable"
