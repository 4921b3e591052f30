"""Simulated and real signals, written as watches' PDFs and as hospitals' files."""

import base64
import io
import struct
import zlib
from itertools import pairwise

import pydicom
from pydicom.dataset import Dataset, FileMetaDataset

from tests.dialects import PRIVATE_WORDS

POINTS_PER_MM = 72 / 25.4
TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")


def write_pdf(pages, page_size=(792, 612), rotate=0, forms=()):
    """Wrap pages of drawing commands in the least that makes a PDF. They may draw the forms /X0, /X1 and so on."""
    form_names = "".join(f"/X{n} {4 + 2 * len(pages) + n} 0 R" for n in range(len(forms)))
    kids = " ".join(f"{4 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>".encode()]
    objects.append(b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>")
    for number, page in enumerate(pages):
        packed = page if isinstance(page, bytes) else zlib.compress(page.encode("latin-1"))
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {page_size[0]} {page_size[1]}]/Rotate {rotate}"
            f"/Contents {5 + 2 * number} 0 R/Resources<</Font<</F 3 0 R>>/XObject<<{form_names}>>>>>>".encode()
        )
        objects.append(b"<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream" % (len(packed), packed))
    objects += [
        f"<</Subtype/Form/BBox[0 0 800 800]/Length {len(form)}>>\nstream\n{form}\nendstream".encode() for form in forms
    ]
    content, offsets = b"%PDF-1.4\n", b""
    for number, body in enumerate(objects, 1):
        offsets += b"%010d 00000 n \n" % len(content)
        content += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    count = len(objects) + 1
    table = b"xref\n0 %d\n0000000000 65535 f \n%strailer\n<</Size %d/Root 1 0 R>>\n" % (count, offsets, count)
    return content + table + b"startxref\n%d\n%%%%EOF\n" % len(content)


def draw_text(text, x=40, y=30):
    return f"BT /F 8 Tf {x} {y} Td ({text}) Tj ET\n"


def _draw_row(mv, left, baseline, step, points_per_mm, lines_per_path):
    points = [f"{left + step * n:.3f} {baseline + 10 * points_per_mm * value:.3f}" for n, value in enumerate(mv)]
    paths = (points[start : start + lines_per_path + 1] for start in range(0, len(points) - 1, lines_per_path))
    return "".join(f"{path[0]} m {' l '.join(path[1:])} l S\n" for path in paths)


def _draw_paper(baselines, points_per_mm, seconds):
    lines = ["0.9 G 0.5 w"]
    for baseline in baselines:
        lines += [
            f"{20 + points_per_mm * n:.3f} {baseline - 40} m {20 + points_per_mm * n:.3f} {baseline + 45} l S"
            for n in range(25 * seconds)
        ]
        lines += [
            f"20 {baseline + points_per_mm * n:.3f} m 600 {baseline + points_per_mm * n:.3f} l S"
            for n in range(-14, 16)
        ]
    low, high = baselines[0], baselines[0] + 28
    pulse = f"0.4 G 1 w 20 {low} m 24 {low} l 24 {high} l 38 {high} l 38 {low} l S\n"
    return "\n".join(lines) + "\n" + pulse + draw_text(f"{PRIVATE_WORDS[0]}, born {PRIVATE_WORDS[1]}", y=590)


WATCH_LAYOUTS = {
    "Apple": {"fs": 512, "row_s": 10, "caption": "25 mm/s, 10 mm/mV, Lead I, 512Hz"},
    "Fitbit": {
        "fs": 250,
        "row_s": 8,
        "caption": "[ 25mm/s, 10mm/mV, 250 Hz ]",
        "points_per_mm": 2.9,
        "lines_per_path": 5000,
        "repeated_samples": 1,
    },
    "Kardia": {"fs": 300, "row_s": 8, "caption": "Netzfrequenz: 60Hz  Skala: 25mm/s, 10mm/mV", "lines_per_path": 1},
}


def draw_watch_pages(
    mv,
    fs,
    row_s,
    caption,
    points_per_mm=POINTS_PER_MM,
    lines_per_path=127,
    repeated_samples=0,
    rows_per_page=4,
    transform="",
):
    """Draw one lead in rows that follow each other. A row may end on the next one's first sample."""
    step, row_samples = 25 * points_per_mm / fs, row_s * fs
    baselines = [500 - 104.5 * n for n in range(rows_per_page)]
    pulse_samples = fs // 2  # the first row starts after the calibration pulse
    edges = [0, *range(row_samples - pulse_samples, len(mv) - fs, row_samples), len(mv)]
    rows = []
    for n, (start, end) in enumerate(pairwise(edges)):
        left = 20 + step * pulse_samples if n == 0 else 20
        baseline = baselines[n % rows_per_page]
        rows.append(_draw_row(mv[start : end + repeated_samples], left, baseline, step, points_per_mm, lines_per_path))
    paper = transform + _draw_paper(baselines, points_per_mm, row_s) + draw_text(caption) + "0.8 0 0.1 RG 0.6 w\n"
    return [paper + "".join(rows[n : n + rows_per_page]) for n in range(0, len(rows), rows_per_page)]


def write_watch_pdf(*arguments, page_size=(792, 612), rotate=0, **layout):
    return write_pdf([draw_text("A cover"), *draw_watch_pages(*arguments, **layout)], page_size, rotate)


def write_stacked_pdf(leads, fs, names):
    """Draw leads above each other, eight seconds a page."""
    baselines, pages = [540 - 90 * n for n in range(len(leads))], []
    for start in range(0, leads.shape[1], 8 * fs):
        page = _draw_paper(baselines, POINTS_PER_MM, 8) + draw_text("25mm/s, 10mm/mV", y=8) + "0 G 0.4 w\n"
        page += "".join(draw_text(name, 30, baseline + 35) for name, baseline in zip(names, baselines, strict=False))
        rows = zip(leads[:, start : start + 8 * fs], baselines, strict=True)
        pages.append(
            page
            + "".join(_draw_row(mv, 20, baseline, 25 * POINTS_PER_MM / fs, POINTS_PER_MM, 127) for mv, baseline in rows)
        )
    return write_pdf(pages)


def draw_cart_page(leads, fs, names, caption="25 mm/s  10 mm/mV", speeds=None, pen="0 G 0.4 w"):
    """Draw a page of an ECG machine: a row for each lead, each at its own speed."""
    baselines = [540 - 85 * n for n in range(len(leads))]
    page = draw_text(caption, y=8) + f"{pen}\n"
    for mv, baseline, speed in zip(leads, baselines, speeds or [25] * len(leads), strict=True):
        page += _draw_row(mv, 40, baseline, speed * POINTS_PER_MM / fs, POINTS_PER_MM, 127)
    for row_names, baseline in zip(names, baselines, strict=False):
        page += "".join(draw_text(name, 40 + 175 * n, baseline + 25) for n, name in enumerate(row_names.split()))
    return page


def write_aecg(counts, fs):
    def format_sequence(code, value):
        return f'<component><sequence><code code="{code}"/>{value}</sequence></component>'

    time = f'<value xsi:type="GLIST_PQ"><head value="0" unit="s"/><increment value="{1 / fs}" unit="s"/></value>'
    leads = (
        format_sequence(
            f"MDC_ECG_LEAD_{name.upper()}",
            '<value xsi:type="SLIST_PQ"><origin value="0" unit="uV"/><scale value="5" unit="uV"/>'
            f"<digits>{' '.join(map(str, lead))}</digits></value>",
        )
        for name, lead in zip(TWELVE_LEADS, counts, strict=True)
    )
    return (
        '<?xml version="1.0"?><AnnotatedECG xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
        f"<subjectDemographicPerson><name>{PRIVATE_WORDS[0]}</name></subjectDemographicPerson>"
        '<component><series><code code="RHYTHM"/>'
        f"<component><sequenceSet>{format_sequence('TIME_RELATIVE', time)}{''.join(leads)}</sequenceSet></component>"
        "</series></component></AnnotatedECG>"
    ).encode()


def write_muse(counts, fs):
    """Eight leads in base64, after median beats that must not be taken for the rhythm."""

    def format_waveform(kind, samples):
        leads = (
            f"<LeadData><LeadSampleCountTotal>{samples}</LeadSampleCountTotal><LeadAmplitudeUnitsPerBit>5"
            f"</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><LeadID>{TWELVE_LEADS[n]}</LeadID>"
            f"<WaveFormData>{base64.encodebytes(counts[n, :samples].astype('<i2').tobytes()).decode()}"
            "</WaveFormData></LeadData>"
            for n in (0, 1, *range(6, 12))
        )
        return f"<Waveform><WaveformType>{kind}</WaveformType><SampleBase>{fs}</SampleBase>{''.join(leads)}</Waveform>"

    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG>'
        f"<PatientDemographics><PatientLastName>{PRIVATE_WORDS[0]}</PatientLastName></PatientDemographics>"
        f"{format_waveform('Median', 300)}{format_waveform('Rhythm', counts.shape[1])}</RestingECG>"
    ).encode()


def write_dicom(counts, fs):
    def make_code(value, scheme, meaning):
        item = Dataset()
        item.CodeValue, item.CodingSchemeDesignator, item.CodeMeaning = value, scheme, meaning
        return [item]

    file, group, content = Dataset(), Dataset(), io.BytesIO()
    file.file_meta = FileMetaDataset()
    file.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    file.SOPClassUID, file.SOPInstanceUID = pydicom.uid.TwelveLeadECGWaveformStorage, "1.2.3"
    file.Modality, file.PatientName = "ECG", PRIVATE_WORDS[0]
    if counts is not None:
        group.WaveformOriginality, group.SamplingFrequency, group.ChannelDefinitionSequence = "ORIGINAL", fs, []
        group.NumberOfWaveformChannels, group.NumberOfWaveformSamples = counts.shape
        group.WaveformBitsAllocated, group.WaveformSampleInterpretation = 16, "SS"
        group.add_new("WaveformData", "OW", counts.T.astype("<i2").tobytes())
        group.add_new("WaveformPaddingValue", "OW", bytes(2))
        for name, number in zip(TWELVE_LEADS, (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), strict=True):
            lead = Dataset()
            lead.ChannelSourceSequence = make_code(f"5.6.3-9-{number}", "SCPECG", f"Lead {name}")
            lead.ChannelSensitivity, lead.ChannelSensitivityUnitsSequence = 5, make_code("uV", "UCUM", "microvolt")
            group.ChannelDefinitionSequence.append(lead)
        file.WaveformSequence = [group]
    file.save_as(content, enforce_file_format=True)
    return content.getvalue()


def write_ishne(counts, fs):
    header = bytearray(522)
    header[:8], header[28:36] = b"ISHNE1.0", PRIVATE_WORDS[0].encode()
    struct.pack_into("<4ih", header, 10, 0, counts.shape[1], 522, 522, 1)
    struct.pack_into("<37h", header, 156, 12, *range(5, 17), *[1] * 12, *[5000] * 12)
    struct.pack_into("<h", header, 272, fs)
    return bytes(header) + counts.T.astype("<i2").tobytes()
