import numpy as np
import pandas as pd

from afib.lab.protocols.heart_sounds import score_clips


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
