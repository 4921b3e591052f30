"""The AAMI classes of the beats that `mitdb` annotates, and its usual division into training and test records."""

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.arrays import Floats, nearest_index
from afib.common.spans import Spans
from afib.lab import datasets
from afib.lab.agreement import BEAT_TOLERANCE_S
from afib.lab.datasets import Case
from afib.recording import Reference

# The training records of de Chazal et al. (2004). Their test records, DS2, are the others that are not paced.
DS1 = frozenset(
    str(number)
    for number in (
        *(101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122, 124),
        *(201, 203, 205, 207, 208, 209, 215, 220, 223, 230),
    )
)
PACED_RECORDS = frozenset({"102", "104", "107", "217"})
# N is normal, S supraventricular, V ventricular, F a fusion of N and V, and Q paced or unclassifiable.
_SYMBOLS_BY_CLASS = {"N": "NLRej", "S": "AaJS", "V": "VE", "F": "F"}
_CLASS_BY_SYMBOL = {symbol: name for name, symbols in _SYMBOLS_BY_CLASS.items() for symbol in symbols}
# The class of a detection that is no annotated beat.
EXTRA = "X"


def list_records_with_signals() -> list[Case]:
    return [case for case in datasets.list_physionet_records("mitdb") if case.path.with_suffix(".dat").exists()]


def read_annotation_times(case: Case, symbols: list[str]) -> Floats:
    import wfdb

    annotations = wfdb.rdann(str(case.path.with_suffix("")), "atr")
    return annotations.sample[np.isin(annotations.symbol, symbols)] / annotations.fs


def read_ventricular_flutter(case: Case) -> Spans:
    """Return the ventricular flutter, which has no beats to find."""
    return read_annotation_times(case, ["[", "]"]).reshape(-1, 2)


def list_classes(reference: Reference) -> NDArray[np.str_]:
    """Return the class of each annotated beat."""
    return np.array([_CLASS_BY_SYMBOL.get(symbol, "Q") for symbol in reference.symbols])


def match_classes(times_s: Floats, reference: Reference, ventricular_flutter: Spans) -> NDArray[np.str_]:
    """Return the annotated class of each detection. Only the nearest matches a beat; in ventricular flutter it is Q."""
    classes = np.full(len(times_s), EXTRA)
    if len(times_s):
        beats = nearest_index(reference.beats_s, times_s)
        is_nearest = nearest_index(times_s, reference.beats_s[beats]) == np.arange(len(times_s))
        is_matched = is_nearest & (np.abs(reference.beats_s[beats] - times_s) <= BEAT_TOLERANCE_S)
        classes[is_matched] = list_classes(reference)[beats[is_matched]]
    return np.where(spans.contain(ventricular_flutter, times_s), "Q", classes)
