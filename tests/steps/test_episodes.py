import numpy as np
import pytest

from afib.steps.episodes import judge_episodes


@pytest.mark.parametrize(("seconds", "verdict"), [(28, "not_af"), (30, "af")])
def test_an_episode_must_last_thirty_seconds(seconds, verdict):
    scores = np.where((np.arange(200) >= 50) & (np.arange(200) < 50 + seconds), 6.0, -6.0)
    found = judge_episodes(scores, np.arange(200.0)[:, None] + [0, 1], weight=1, switch=1e-3)
    assert (found.verdict, found.probability > 0.5) == (verdict, verdict == "af")
    assert found.episodes.tolist() == [[50, 50 + seconds]]
    assert found.af_burden == seconds / 200
