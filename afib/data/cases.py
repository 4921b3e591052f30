"""The real recordings that the app offers. It imports nothing heavy, because the first screen lists them."""

from dataclasses import dataclass

from afib.data import catalogue, store
from afib.data.catalogue import Record

# What the packaged models owe to each set.
_TRAINING_NOTES = {
    "vhd": "The default model was not fitted to it; the models of the three papers on chest motion were.",
    "mscardio": "The default model was not fitted to it; those of Lahdenoja and Tadi learned from its beats, re-timed.",
    "mitdb": "No packaged model was fitted to it, but the rules for findings were set while looking at it.",
    "chapman": "No packaged model was fitted to it.",
}


@dataclass(frozen=True)
class Case:
    """A real recording with its card in the app.

    Attributes
    ----------
    record_key
        Its name in the catalogue, as ``SET/RECORD``.
    look_for
        What to look for in it.
    sketch
        The name of the card's picture.
    quiz_answer, quiz_start_s
        The right verdict on the 45 s from that time. Without a verdict, the quiz does not use the case.
    used_for_tuning
        Whether the beat finder's constants were set while looking at this person.
    """

    title: str
    record_key: str
    look_for: str
    sketch: str
    quiz_answer: str = ""
    quiz_start_s: float = 0.0
    used_for_tuning: bool = False

    @property
    def record(self) -> Record:
        return catalogue.load_records()[self.record_key]

    @property
    def signal(self) -> str:
        return "mcg" if self.record.set_name in ("vhd", "mscardio") else "ecg"

    @property
    def is_downloaded(self) -> bool:
        return store.is_downloaded(self.record)

    @property
    def provenance(self) -> str:
        """Its credit, licence and label, and what the packaged models owe to it."""
        data_set = catalogue.DATA_SETS[self.record.set_name]
        tuning_note = " The beat finder was tuned on this person, among others." if self.used_for_tuning else ""
        training_note = _TRAINING_NOTES[self.record.set_name]
        return f"{self.record_key}: {data_set.credit}. {data_set.label_source}. {training_note}{tuning_note}"


# The keys appear in links, so they never change.
# fmt: off
CASES = {
    "real-sinus": Case("Sinus rhythm, with its ECG", "vhd/UP-09",
        "Two bursts follow each spike of the ECG, at an even pace.", "steady", "not_af", 60),
    "real-af": Case("AF, with its ECG", "vhd/CP-42",
        "The pace is uneven, and no interval tells you the next.", "af", "af", 60),
    "real-rapid-af": Case("Rapid AF, with its ECG", "vhd/CP-24",
        "At 150 a minute the bursts crowd together, with no pattern.", "rapid", "af", 60, used_for_tuning=True),
    "real-premature": Case("Early beats, with their ECG", "vhd/UP-16",
        "A steady pulse, broken now and then by an early beat.", "early", "not_af", 115),
    "real-phone": Case("A good phone recording", "mscardio/Subject_0007_Recording_002",
        "Clear beats, whose pace swings with the breath.", "breathing", "not_af", 10, used_for_tuning=True),
    "real-poor-phone": Case("A poor phone recording", "mscardio/Subject_0057_Recording_001",
        "No beat stands clear of the noise, so there is no verdict.", "noise", "unreadable", 20),
    "real-ecg-sinus": Case("Sinus rhythm on a Holter", "mitdb/100",
        "A small P wave comes before every beat.", "steady", "not_af", 60),
    "real-paroxysmal": Case("AF that starts", "mitdb/202",
        "A slow, steady pulse turns fast and uneven at 19 minutes.", "onset", "af", 1200),
    "real-paroxysms": Case("AF that comes and goes", "mitdb/201",
        "Three episodes, with early beats between them.", "paroxysm", "af", 60),
    "real-pauses": Case("Pauses", "mitdb/232",
        "The heart waits for seconds. It is not AF, and it needs a doctor.", "pause"),
    "real-twelve-leads": Case("AF in twelve leads", "chapman/JS00007",
        "No lead has a P wave, and the baseline quivers.", "af"),
    "real-flutter": Case("Atrial flutter in twelve leads", "chapman/JS00459",
        "A saw-tooth runs between the beats, best seen in II.", "flutter"),
}
# fmt: on
