"""What each exported table holds, and the meaning and unit of each of its columns."""

from typing import NamedTuple

from afib.analysis import Analysis
from afib.figures.features_source import FeatureSource


class Column(NamedTuple):
    """`unit` is empty for text, a truth value, or a number without one."""

    meaning: str
    unit: str = ""


class TableDescription(NamedTuple):
    content: str
    columns: dict[str, Column]


_START = Column("When it starts, from the start of the recording.", "s")
_END = Column("When it ends, from the start of the recording.", "s")

TABLE_DESCRIPTIONS = {
    "beats": TableDescription(
        "A row for each beat. Empty if the recording is unreadable, or the method finds no beats.",
        {
            "time_s": Column("The time of the beat, from the start of the recording.", "s"),
            "rr_ms": Column("The interval that ends at the beat. Empty if it is not trusted.", "ms"),
            "in_af": Column("Whether the beat lies in an episode of AF, the model's or the reader's."),
            "type": Column(
                "normal, supraventricular, ventricular, paced or unknown. Without an ECG: normal, early or unknown, "
                "unless the reader chose another."
            ),
            "added_by_reader": Column("Whether the reader added the beat."),
            "typed_by_reader": Column("Whether the reader set its type, or that of its shape group."),
            "in_marked_af": Column("Whether it lies in AF that the reader marked."),
        },
    ),
    "features": TableDescription(
        "What the model saw: a row for each segment, strip or few beats. feature_definitions.csv says more.",
        {"start_s": _START, "end_s": _END},
    ),
    "feature_definitions": TableDescription(
        "A row for each feature.",
        {
            "name": Column("The name of its column in features.csv."),
            "label": Column("Its name in plain words."),
            "group": Column("The group of features that it is explained with."),
            "unit": Column("Its unit."),
            "definition": Column("How it is computed, with the settings in use."),
            "used": Column("Whether the model uses it."),
            "terms": Column("The terms that the definitions share."),
        },
    ),
    "episodes": TableDescription(
        "A row for each episode of AF, runs under 30 s included. Rejected ones are in edits.csv.",
        {
            "start_s": _START,
            "end_s": _END,
            "duration_s": Column("Its length.", "s"),
            "heart_rate_bpm": Column("The mean rate in it. Empty if the method finds no beats.", "beats a minute"),
            "source": Column("Who calls it AF: model, reader, or both (each for at least a part of it)."),
        },
    ),
    "findings": TableDescription(
        "A row for each finding besides AF. A finding describes, and does not diagnose.",
        {
            "kind": Column(
                "fast or slow (pulse), pause, premature (early beats), wide_fast (fast, broad beats), flutter, "
                "wide (broad beats) or paced."
            ),
            "start_s": _START,
            "end_s": _END,
            "text": Column("The finding in words."),
        },
    ),
    "hrv": TableDescription(
        "A row for each measure of heart rate variability.",
        {
            "domain": Column("The family of the measure."),
            "measure": Column("Its name."),
            "value": Column("Its value, in the unit of the next column."),
            "unit": Column("The unit of the value."),
            "missing": Column("Why there is no value, if there is none."),
            "data": Column("What it was measured on."),
        },
    ),
    "hrv_trend": TableDescription(
        "Heart rate variability, with a row for each five minutes.",
        {
            "start_s": _START,
            "mean_rr_ms": Column("The mean interval.", "ms"),
            "sdnn_ms": Column("The standard deviation of the intervals.", "ms"),
            "rmssd_ms": Column("The root mean square of the differences between successive intervals.", "ms"),
        },
    ),
    "edits": TableDescription(
        "A row for each change that the reader made by hand. Empty if they made none.",
        {
            "kind": Column(
                "range (the only time analysed), excluded, added_beat, removed_beat, rejected (not AF), marked (AF), "
                "beat_type, or group_type (for all beats of that beat's shape)."
            ),
            "start_s": Column("The time of the beat, or the start of the stretch.", "s"),
            "end_s": Column("The end of the stretch. Empty for a beat.", "s"),
            "type": Column("The type that the reader gave."),
        },
    ),
}

# Any CSV file may end in these.
_FLAG_COLUMNS = {
    "simulated": Column("The recording is simulated."),
    "edited": Column("The reader changed something by hand: see edits.csv."),
}


def describe_columns(analysis: Analysis, table: str) -> dict[str, Column]:
    """Return, by name, each column that a table's CSV file can have."""
    columns = TABLE_DESCRIPTIONS[table].columns | _FLAG_COLUMNS
    if table == "features":
        features = FeatureSource(analysis).descriptions
        columns |= {name: Column(f"{feature.label}.", feature.unit) for name, feature in features.items()}
    return columns
