import pytest

import afib
from afib.simulate import simulate


@pytest.fixture(scope="package")
def corrected():
    """An ECG with one episode of AF, and a correction of each kind."""
    before = afib.analyze(simulate(signal="ecg", fs=250, rhythm="paroxysmal", duration_s=240))
    ((start_s, _),) = before.judgement.episodes
    beats_s = before.beats_s
    edits = (
        before.recording.edits.with_marked_episode(0, 35)
        .with_rejected_episode(start_s, start_s + 10)
        .with_excluded_span(200, 210)
        .with_added_beat(beats_s[45] + 0.45)
        .with_removed_beat(beats_s[55])
        .with_beat_type(beats_s[50], "ventricular")
    )
    return afib.analyze(before.recording.edited(**edits.model_dump()))
