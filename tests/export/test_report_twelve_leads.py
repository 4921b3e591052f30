import io
from dataclasses import replace

import numpy as np
import pytest
from pdfminer.high_level import extract_pages
from pdfminer.layout import LTCurve

import afib
from afib.export import report, report_twelve_leads
from afib.simulate import simulate

LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
MM_PER_POINT = 25.4 / 72
FS = 250


@pytest.fixture(scope="module")
def samples():
    """Twelve equal leads, but V6 is a sine wave of 5 Hz and 2 mV from peak to peak."""
    samples = np.tile(simulate(signal="ecg", fs=FS, duration_s=10).data[0], (len(LEADS), 1)).T
    samples[:, -1] = np.sin(2 * np.pi * 5 * np.arange(len(samples)) / FS)
    return samples


def analyze(samples, channels=LEADS, unit="mV", **settings):
    recording = afib.from_array(samples, FS, signal="ecg", channels=channels)
    return afib.analyze(replace(recording, units=(unit,) * len(channels)), settings=settings)


@pytest.mark.xdist_group("browser")
def test_the_sheet_prints_at_true_scale_on_one_landscape_page(samples, new_tab):
    tab = new_tab()
    tab.set_content(report.to_html(analyze(samples), identifier="W" * 100).decode())
    for paper in ("A4", "Letter"):
        *other_pages, sheet = extract_pages(io.BytesIO(tab.pdf(format=paper, prefer_css_page_size=True)))
        assert {page.width < page.height for page in other_pages} == {True}
        assert sheet.width > sheet.height
        curves = [np.array(item.pts) * MM_PER_POINT for item in sheet if isinstance(item, LTCurve)]
        pulses = [curve for curve in curves if len(curve) == 6]
        assert np.array([pulse[3] - pulse[1] for pulse in pulses]) == pytest.approx(np.tile([5, 10], (4, 1)), abs=0.1)
        *cells, rhythm_strip = [curve for curve in curves if len(curve) > 100]
        assert [np.ptp(cell[:, 0]) for cell in cells] == pytest.approx([62.5] * 12, abs=0.3)
        assert np.ptp(rhythm_strip[:, 0]) == pytest.approx(250, abs=0.3)
        assert rhythm_strip[:, 0].max() < sheet.width * MM_PER_POINT - 5
        assert np.ptp(cells[-1][: len(cells[-1]) // 4, 1]) == pytest.approx(20, abs=1)


def test_blank_missing_and_unused_leads_are_named_and_do_not_give_the_rhythm_strip(samples):
    samples = samples[:, :-1].copy()
    samples[:, 1] = 0
    analysis = analyze(samples, LEADS[:-1], leads=",".join(LEADS[1:-1]))
    sheet = report_twelve_leads.draw_sheet(analysis, 0)
    assert sheet.notes == ["Left out of the analysis: I.", "Blank: II.", "Not in the recording: V6."]
    assert all(label in sheet.svg for label in (">II: blank<", ">III, rhythm strip<"))
    assert " ".join(sheet.notes) in report.to_html(analysis).decode().partition("</main>")[0]


def test_without_a_unit_no_gain_is_claimed_and_a_few_leads_get_no_sheet(samples):
    assert report_twelve_leads.draw_sheet(analyze(samples), 0)[2:] == ("25 mm/s, 10 mm/mV", [])
    sheet = report_twelve_leads.draw_sheet(analyze(samples, unit=""), 0)
    assert (sheet.scale, "no calibration pulse" in sheet.notes[0]) == ("25 mm/s", True)
    assert report_twelve_leads.draw_sheet(analyze(samples[:, :3], LEADS[:3]), 0) is None
