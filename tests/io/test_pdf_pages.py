"""PDFs with several pages, ECGs or scales, with few points, and with too much drawing."""

import zlib

import numpy as np
import pytest
from pdfminer.pdfinterp import PDFPageInterpreter

import afib
from afib.errors import AfibError, SeveralRecordingsError
from afib.io import read_files
from afib.simulate import simulate
from tests.documents import TWELVE_LEADS, draw_cart_page, draw_text, draw_watch_pages, write_pdf

FS = 100
LIMB, CHEST = TWELVE_LEADS[:6], TWELVE_LEADS[6:]
SHEET = ["I aVR V1 V4", "II aVL V2 V5", "III aVF V3 V6", "II"]


def simulate_leads(seed, duration_s=10, fs=FS):
    lead = simulate(signal="ecg", rhythm="af", fs=200, duration_s=30, seed=seed).data[0]
    lead = np.interp(np.arange(round(duration_s * fs)) / fs, np.arange(len(lead)) / 200, lead)
    leads = np.array([np.cos(n / 3) * lead + np.sin(n / 3) * np.roll(lead, 2) for n in range(12)])
    return 0.6 * (leads - np.median(leads, axis=1, keepdims=True))


FIRST, SECOND = simulate_leads(1), simulate_leads(2)


def read(pages, choice=None, **options):
    return read_files({"a.pdf": write_pdf(pages, **options)}, columns={"ecg": choice} if choice else None)


def list_choices(pages):
    with pytest.raises(SeveralRecordingsError) as raised:
        read(pages)
    return raised.value.columns


def draw_two_pages(leads, names=TWELVE_LEADS):
    return [draw_cart_page(leads[:6], FS, names[:6]), draw_cart_page(leads[6:], FS, names[6:])]


@pytest.mark.parametrize("names", [TWELVE_LEADS, ()], ids=["named", "unnamed"])
def test_pages_with_other_leads_of_the_same_time_are_one_ecg(names):
    recording = read(draw_two_pages(FIRST, names))
    assert recording.data == pytest.approx(FIRST, abs=0.002)
    assert recording.channels == (names or tuple(f"Lead {n}" for n in range(1, 13)))


def test_one_of_two_ecgs_is_chosen():
    pages = draw_two_pages(FIRST) + draw_two_pages(SECOND)
    assert list_choices(pages) == ("pages 1-2", "pages 3-4", "pages 1-4 joined")
    assert read(pages, "pages 3-4").data == pytest.approx(SECOND, abs=0.002)
    joined = read(pages, "pages 1-4 joined")
    assert (joined.duration_s, "does not show that they follow" in joined.warnings[0]) == (20, True)


def test_other_leads_of_another_time_are_another_ecg():
    assert list_choices([draw_two_pages(FIRST)[0], draw_two_pages(SECOND)[1]]) == ("page 1", "page 2")


def test_a_second_ecg_is_found_in_another_pen_or_on_the_same_page():
    pages = [draw_cart_page(FIRST[:3], FS, LIMB), draw_cart_page(SECOND[:2], FS, LIMB, pen="1 0 0 RG")]
    assert list_choices(pages) == ("page 1", "page 2")
    page = draw_cart_page([*FIRST[:3], *SECOND[:3]], FS, 2 * LIMB[:3])
    assert read([page], "page 1 strip 2").data == pytest.approx(SECOND[:3], abs=0.002)
    page = draw_cart_page([FIRST[0], FIRST[0, :500], SECOND[0]], FS, ())
    assert list_choices([page]) == ("page 1 strip 1", "page 1 strip 2")


@pytest.mark.parametrize("duration_s", [23.5, 20], ids=["full rows", "short last row"])
def test_two_reports_of_a_watch_are_not_joined(duration_s):
    leads = [simulate_leads(seed, duration_s)[0] for seed in (1, 2)]
    pages = [draw_watch_pages(mv, FS, 8, "25 mm/s")[0] for mv in leads]
    assert list_choices(pages)[:2] == ("page 1", "page 2")
    assert read(pages, "page 2").data[0] == pytest.approx(leads[1], abs=0.002)


def test_a_steady_strip_of_several_pages_is_joined():
    mv = simulate(signal="ecg", rhythm="sinus", fs=FS, duration_s=55.5).data[0]
    recording = read(draw_watch_pages(mv, FS, 8, "25 mm/s", rows_per_page=3))
    assert recording.data[0] == pytest.approx(mv - np.median(mv), abs=0.002)


def test_printed_times_tell_whether_full_pages_go_on():
    leads = simulate_leads(1, 16)[:3]

    def draw(*times):
        parts = zip(np.hsplit(leads, 2), times, strict=True)
        return [draw_cart_page(part, FS, LIMB, f"25 mm/s at {time}") for part, time in parts]

    assert read(draw("9:30", "9:30")).duration_s == 16
    assert list_choices(draw("9:30", "9:45"))[:2] == ("page 1", "page 2")


@pytest.mark.parametrize("drawn_hz", [FS, 2 * FS], ids=["own step", "same step"])
def test_a_rhythm_strip_has_its_own_speed_and_gain(drawn_hz):
    rhythm = simulate_leads(1, 20)[1]
    rows = [*simulate_leads(1, 10, drawn_hz)[:3], rhythm / 2]
    page = draw_cart_page(rows, drawn_hz, SHEET, speeds=[25, 25, 25, 12.5 * drawn_hz / FS])
    recording = read([page + draw_text("12.5 mm/s 5 mm/mV", 300, 310)])
    assert (recording.fs, recording.channels) == (FS, ("II",))
    assert recording.data[0] == pytest.approx(rhythm, abs=0.002)


def test_an_unclear_speed_is_asked_for():
    pages = [draw_cart_page(FIRST[:4], FS, SHEET, "25 mm/s 50 mm/s")]
    assert list_choices(pages) == ("page 1 at 25 mm/s", "page 1 at 50 mm/s")
    assert read(pages, "page 1 at 50 mm/s").fs == 2 * FS


def test_a_page_without_a_rhythm_strip_is_not_dropped_in_silence():
    pages = [draw_cart_page(FIRST[:4], FS, SHEET), draw_cart_page(SECOND[:3], FS, SHEET[:3])]
    assert "left out: 2" in read(pages).warnings[0]
    with pytest.raises(AfibError, match="no rhythm strip"):
        read(pages[1:])


def test_a_coarse_trace_gives_its_beats_with_a_warning_and_a_coarser_one_advice():
    coarse = read([draw_cart_page(simulate_leads(1, fs=70)[:3], 70, LIMB)])
    assert "about 70 points a second" in coarse.warnings[0]
    fine = afib.from_array(simulate_leads(1, fs=200)[0], signal="ecg", fs=200)
    assert afib.analyze(coarse).beats_s == pytest.approx(afib.analyze(fine).beats_s, abs=0.03)
    with pytest.raises(AfibError, match=r"only 40 points a second.*XML"):
        read([draw_cart_page(simulate_leads(1, fs=40)[:3], 40, LIMB)])


def test_a_trace_inside_a_form_is_read():
    assert read(["/X0 Do"], forms=[draw_cart_page(FIRST[:3], FS, LIMB)]).data == pytest.approx(FIRST[:3], abs=0.002)


@pytest.mark.parametrize("kind", ["nested", "packed", "commands", "text"])
def test_too_much_drawing_is_refused_before_any_is_drawn(monkeypatch, kind):
    monkeypatch.delattr(PDFPageInterpreter, "process_page")
    page = {
        "nested": lambda: "/X0 Do",
        "packed": lambda: zlib.compress(bytes(60 * 2**20), 1),
        "commands": lambda: "q Q " * 1_500_000,
        "text": lambda: draw_text("a" * 3_000_000),
    }[kind]()
    forms = [f"/X{n + 1} Do " * 10 for n in range(8)] + ["0 0 m 1 1 l S"]
    with pytest.raises(AfibError, match=r"far more drawing|too large"):
        read([page], forms=forms)
