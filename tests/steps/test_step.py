import numpy as np
import pytest

from afib.recording import Beats, Recording
from afib.settings import Settings, setting
from afib.steps.step import cached


class TwoStepSettings(Settings):
    early: int = setting(0, "Early", "", step="first")
    late: int = setting(0, "Late", "", step="second")


@pytest.mark.parametrize(
    ("decorator", "changed_settings", "edits", "is_redone"),
    [
        (cached("first"), {}, {}, False),
        (cached("first"), {"early": 1}, {}, True),
        (cached("first"), {"early": -1}, {}, True),
        (cached("first"), {"late": 1}, {}, False),
        (cached("second"), {"early": 1}, {}, True),
        (cached(None), {"early": 1}, {}, False),
        (cached("first"), {}, {"added_beats_s": [2.5]}, True),
        (cached("first", edited=False), {}, {"added_beats_s": [2.5]}, False),
    ],
)
def test_a_step_is_redone_only_when_what_it_reads_has_changed(decorator, changed_settings, edits, is_redone):
    compute = decorator(lambda recording, settings: object())
    recording = Recording("test", "rr", beats=Beats.from_times(np.arange(10.0)))
    first_result = compute(recording, TwoStepSettings())
    second_result = compute(recording.edited(**edits) if edits else recording, TwoStepSettings(**changed_settings))
    assert (second_result is not first_result) == is_redone
