"""The reader's corrections, set apart from the model's work for the exports."""

from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Labels
from afib.common.edits import Edits
from afib.common.spans import Spans
from afib.results.judgement import Judgement

_MAX_LISTED_EDITS = 20  # in a text that is meant to be read at a glance


def to_dicts(stretches: Spans) -> list[dict[str, Any]]:
    return [{"start_s": start_s, "end_s": end_s} for start_s, end_s in stretches.round(3).tolist()]


def name_episode_sources(judgement: Judgement) -> list[str]:
    """Say for each episode who calls it AF: "model", "reader", or "both" if each does for a part of it."""
    is_marked = spans.overlap_s(judgement.marked_episodes, judgement.episodes) > 0
    is_found = spans.overlap_s(judgement.model_episodes, judgement.episodes) > 0
    return list(np.select([is_marked & is_found, is_marked], ["both", "reader"], "model").tolist())


def to_dict(edits: Edits, judgement: Judgement, typed_beats_s: Floats, labels: Labels) -> dict[str, Any]:
    """Return what the reader changed, and what the model says without their marks and rejections."""
    return {
        "model_verdict": judgement.model_verdict,
        "model_episodes": to_dicts(judgement.model_episodes),
        "marked_episodes": to_dicts(judgement.marked_episodes),
        "rejected_episodes": to_dicts(judgement.rejected_episodes),
        "excluded": to_dicts(edits.excluded_spans),
        "added_beats_s": sorted(edits.added_beats_s),
        "removed_beats_s": sorted(edits.removed_beats_s),
        "typed_beats": [
            {"time_s": time_s, "type": label}
            for time_s, label in zip(typed_beats_s.round(4).tolist(), labels.tolist(), strict=True)
        ],
    }


def list_in_words(edits: Edits) -> list[str]:
    """Name each correction. Of very many, those to episodes come first, and the rest are counted."""
    entries = sorted(edits.list_entries(), key=lambda entry: entry.field not in ("marked_s", "rejected_s"))
    lines = [entry.text for entry in entries[:_MAX_LISTED_EDITS]]
    return lines if len(lines) == len(entries) else [*lines, f"And {len(entries) - len(lines):,} more"]
