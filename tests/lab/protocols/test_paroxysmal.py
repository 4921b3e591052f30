from types import SimpleNamespace

import numpy as np
import pytest

from afib.common import spans
from afib.lab.protocols import paroxysmal
from tests.ecg_signals import make_beats


@pytest.mark.parametrize(("verdict", "episodes"), [("af", [(0, 200)]), ("not_af", [])])
def test_calling_everything_af_finds_all_at_a_poor_ppv_and_calling_nothing_finds_none(monkeypatch, verdict, episodes):
    analysis = SimpleNamespace(verdict=verdict, judgement=SimpleNamespace(episodes=spans.from_pairs(episodes)))
    monkeypatch.setattr(paroxysmal.methods, "analyze", lambda recording, model: analysis)
    host, donor = make_beats(np.arange(1.0, 200)), make_beats(np.arange(1, 60, 0.7))
    found, called, short_runs, minute = paroxysmal._try_pair(host, donor, None, np.random.default_rng(0))
    is_af = verdict == "af"
    assert 50 < found.total < 104
    assert (found.hits, called.hits, called.total) == ((found.total, found.total, 200) if is_af else (0, 0, 0))
    assert (short_runs.total >= 2, short_runs.hits, minute.hits) == (True, is_af * short_runs.total, is_af)
