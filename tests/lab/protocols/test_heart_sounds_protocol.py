import numpy as np
import pandas as pd

from afib.lab import folds
from afib.lab.protocols.heart_sounds import make_heart_sounds_table, score_clips
from afib.models.file import load_packaged
from tests.lab import simulated_sets
from tests.lab.tables import read_counts


def test_withheld_clips_are_counted_and_only_pairs_can_agree():
    clips = pd.DataFrame(
        {
            "person": list("aabbccdd"),
            "file": list("aabbccdd"),
            "systole_ms": [340, 360, 285, 315, 250, np.nan, np.nan, np.nan],
            "rate_bpm": [50, 50, 70, 70, 90, 200, 60, 60],
        }
    )
    withheld, agreement, correlation = score_clips(clips)
    assert (withheld.count, withheld.total) == (3, 8)
    assert (agreement.count, agreement.total) == (1, 2)
    assert correlation == "-1.00 (3 recordings)"


def test_the_table_keeps_the_test_people_apart(root, patch):
    patch(folds, map_in_parallel=lambda function, items, label: map(function, items))
    simulated_sets.write_vhd(root, duration_s=48)
    simulated_sets.write_mscardio(root, duration_s=48)
    table = make_heart_sounds_table(load_packaged("mcg-beats"))
    withheld = {(people, form): cell for people, form, cell, *_ in table.rows}
    assert len(withheld) == 8
    assert read_counts([withheld[people, "`vhd`, six axes"] for people in ("Test", "Development")]) == [(0, 4), (0, 10)]
