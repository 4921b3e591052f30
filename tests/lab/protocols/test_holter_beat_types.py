import numpy as np

from afib.common import spans
from afib.lab.protocols import holter_beat_types
from afib.lab.protocols.holter_beat_types import TypeCounts
from afib.recording import Reference

V, S = "ventricular", "supraventricular"


def test_missed_and_extra_beats_count_but_fusion_beats_and_ventricular_flutter_do_not():
    reference = Reference(np.arange(8.0), symbols=tuple("VEVFNAaV"))
    called = {0: V, 1: V, 1.1: V, 3: V, 4: V, 5: S, 5.5: S, 6: "normal", 7: V}
    counts = holter_beat_types.count_types(
        np.array(list(called)), np.array(list(called.values())), reference, spans.from_pairs([(6.5, 8)])
    )
    assert counts == {V: TypeCounts(3, 2, 2), S: TypeCounts(2, 1, 1)}


def test_the_test_records_leave_out_the_training_people_and_the_paced():
    counts = {V: TypeCounts(10, 8, 2), S: TypeCounts(0, 0, 1)}
    table = holter_beat_types.make_table(dict.fromkeys(["100", "103", "201", "202", "217"], counts))
    assert table.rows == [
        ["DS2, held out (2)", "80.0% of 20", "80.0% of 20", "", "0.0% of 2"],
        ["DS1, fitted on (1)", "80.0% of 10", "80.0% of 10", "", "0.0% of 1"],
        ["Paced (1)", "80.0% of 10", "80.0% of 10", "", "0.0% of 1"],
    ]
