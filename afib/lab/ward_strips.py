"""The strips of the data set `wards`: dangerous rhythms, and the artefacts and harmless rhythms that mimic them."""

from dataclasses import dataclass
from pathlib import Path

from afib.common import spans
from afib.common.spans import Spans
from afib.io import read
from afib.lab import datasets, development
from afib.recording import Recording

SUSTAINED_VENTRICULAR_LABELS = ("vf", "vflutter", "vt")


@dataclass(frozen=True)
class WardStrip:
    """One strip. `person` is the record that it was cut from, and `note` is that of `labels.csv`."""

    path: Path
    person: str
    label: str
    note: str
    is_held_out: bool

    def read(self) -> Recording:
        return read(self.path, "ecg")

    def locate_rhythm(self, duration_s: float) -> Spans:
        """Return where the annotated rhythm lies. A run is in the middle, and an asystole's note gives its times."""
        start_s, end_s = 0.0, duration_s
        if self.label == "vt_run":
            run_s = float(self.note.removesuffix(" s"))
            start_s, end_s = (duration_s - run_s) / 2, (duration_s + run_s) / 2
        elif self.label == "asystole_onset":
            start_s, end_s = map(float, self.note.split("-"))
        return spans.from_pairs([(max(start_s, 0), min(end_s, duration_s))])


def list_strips() -> list[WardStrip]:
    folder, is_held_out = datasets.find_folder("wards"), dict[str, bool]()
    strips = []
    for row in datasets.read_label_rows("wards"):
        path, person = folder / row["file"], f"{row['set']}/{row['record']}"
        if person not in is_held_out:
            is_held_out[person] = development.is_held_out(path)
        strips.append(WardStrip(path, person, row["label"], row["note"], is_held_out[person]))
    return strips
