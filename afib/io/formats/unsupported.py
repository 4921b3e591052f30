"""Formats that afib knows and cannot read, each with what to export instead."""

import re

from afib.errors import AfibError, quoted

_PICTURE = "a picture, from which the samples cannot be had", "Share the app's own PDF, or export the samples as CSV"
_ARCHIVE = "an archive of a kind that afib does not open", "Unpack it, or pack it as a zip"
# A description and advice, by a pattern for the start of the content.
_FORMATS = {
    rb"ALIVE\0": ("Kardia's own .atc format", "Share the recording as a PDF from the Kardia app"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp(hei|mif|avif)": _PICTURE,
    rb"RIFF....WAVE|ID3[\2-\4]|OggS\0|....ftyp": ("sound or video", "Export an ECG, chest motion or intervals as CSV"),
    rb"[\x0c\x0e].{7}\.FIT": ("a Garmin FIT file", "Export its RR intervals as text, with Kubios for example"),
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar": _ARCHIVE,
    rb"\x89HDF": ("an HDF5 file", "Save the signal as CSV, EDF or Parquet"),
    rb"\x80[\2-\5]": ("a Python pickle, which is not safe to open", "Save the signal as CSV or with numpy.save"),
    rb"SQLite format 3": ("a database", "Export the recording from its app as CSV"),
    rb"XDF:": ("a Lab Streaming Layer file", "Export the stream as CSV or EDF"),
    rb"@ ?.MFR": ("an MFER file", "Export the ECG as XML, DICOM or EDF"),
    rb"<\?xml.{0,200}HealthData": ("Apple Health's summary, which holds no ECG", "Give the whole export.zip"),
    rb"(\xef\xbb\xbf)?\s*<(\?xml|svg|!DOCTYPE|html)": (
        "XML or HTML of a kind that afib does not know",
        "Export an ECG as HL7 aECG, GE MUSE or Philips XML, or any signal as CSV",
    ),
}


def refuse_known_format(name: str, content: bytes) -> None:
    """Refuse a file of such a format, and name the format."""
    for pattern, (description, advice) in _FORMATS.items():
        if re.match(pattern, content[:512], re.DOTALL):
            raise AfibError(f"{quoted(name)} is {description}. {advice}.")
