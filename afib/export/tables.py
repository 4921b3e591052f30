"""An analysis as tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Spans
from afib.common.time_format import format_duration, format_timestamp
from afib.errors import AfibError, quoted, require_type
from afib.figures.features_source import FeatureSource
from afib.findings.finding import Finding
from afib.hrv.settings import HrvSettings
from afib.recording import Beats
from afib.results import corrections

_EDGE_TOLERANCE_S = 1e-6  # so that the beats at an episode's edges lie inside it, whatever the rounding
_SOURCE_NAMES = {"model": "The model", "reader": "The reader", "both": "The model and the reader"}


def _include_edges(episodes: Spans) -> Spans:
    return episodes + np.array([-_EDGE_TOLERANCE_S, _EDGE_TOLERANCE_S])


def _compute_mean_rates_bpm(beats: Beats, episodes: Spans) -> Floats:
    """Return the mean heart rate over the trusted intervals of each episode; NaN where it has none."""
    # Totals up to each beat, so that those of an episode are the difference between its last beat and its first.
    interval_counts = np.concatenate(([0], np.cumsum(beats.trusted)))
    totals_ms = np.concatenate(([0], np.cumsum(np.nan_to_num(beats.rr_ms))))
    first_beats, end_beats = np.searchsorted(beats.times_s, _include_edges(episodes)).T
    first_beats = np.minimum(first_beats, len(interval_counts) - 1)
    last_beats = np.maximum(end_beats - 1, 0)
    counts = interval_counts[last_beats] - interval_counts[first_beats]
    return safe_divide(60000 * counts, totals_ms[last_beats] - totals_ms[first_beats], np.nan)


def _tabulate_episodes(analysis: Analysis) -> pd.DataFrame:
    episodes, beats = analysis.judgement.episodes, analysis.measurement.beats
    rates_bpm = (
        np.full(len(episodes), np.nan)
        if beats is None or not len(analysis.beats_s)
        else _compute_mean_rates_bpm(beats, episodes)
    )
    starts_s, ends_s = episodes.T
    times = pd.DataFrame({"start_s": starts_s, "end_s": ends_s, "duration_s": ends_s - starts_s})
    frame = times.round(3).assign(heart_rate_bpm=rates_bpm.round(1))
    if len(analysis.marked_episodes):
        frame["source"] = corrections.name_episode_sources(analysis.judgement)
    return frame


def format_episodes(analysis: Analysis) -> pd.DataFrame:
    """Return the episodes as people read them."""
    episodes = _tabulate_episodes(analysis)
    frame = pd.DataFrame(
        {
            "Start": episodes["start_s"].map(analysis.recording.format_time),
            "End": episodes["end_s"].map(format_timestamp),
            "Length": episodes["duration_s"].map(format_duration),
            "Heart rate": [f"{rate:.0f} bpm" if np.isfinite(rate) else "" for rate in episodes["heart_rate_bpm"]],
        }
    )
    return frame.assign(**{"Found by": episodes["source"].map(_SOURCE_NAMES)}) if "source" in episodes else frame


def _tabulate_findings(analysis: Analysis) -> pd.DataFrame:
    return pd.DataFrame(analysis.findings, columns=list(Finding._fields))


def _tabulate_beats(analysis: Analysis) -> pd.DataFrame:
    times_s, beats = analysis.beats_s, analysis.measurement.beats
    rr_ms = np.full(len(times_s), np.nan)
    if beats is not None and len(times_s):
        rr_ms[1:] = beats.rr_ms
    in_af = spans.contain(_include_edges(analysis.judgement.episodes), times_s)
    columns = {"time_s": times_s.round(4), "rr_ms": rr_ms.round(1), "in_af": in_af, "type": analysis.beat_labels}
    if analysis.recording.edits.has_corrections:
        columns |= {
            "added_by_reader": analysis.is_added_by_reader,
            "typed_by_reader": analysis.is_typed_by_reader,
            "in_marked_af": spans.contain(_include_edges(analysis.marked_episodes), times_s),
        }
    return pd.DataFrame(columns)


def _tabulate_edits(analysis: Analysis) -> pd.DataFrame:
    edits = analysis.recording.edits
    stretches = {
        "range": [edits.range_s] if edits.range_s else [],
        "excluded": edits.excluded_spans.tolist(),
        "rejected": edits.rejected_spans.tolist(),
        "marked": edits.marked_spans.tolist(),
    }
    rows = [
        *((kind, start_s, end_s, "") for kind, pairs in stretches.items() for start_s, end_s in pairs),
        *(("added_beat", time_s, np.nan, "") for time_s in edits.added_beats_s),
        *(("removed_beat", time_s, np.nan, "") for time_s in edits.removed_beats_s),
        *(("beat_type", time_s, np.nan, label) for time_s, label in edits.beat_types),
        *(("group_type", time_s, np.nan, label) for time_s, label in edits.group_types),
    ]
    frame = pd.DataFrame(rows, columns=["kind", "start_s", "end_s", "type"])
    return frame.sort_values("start_s", kind="stable", ignore_index=True)


def _tabulate_features(analysis: Analysis) -> pd.DataFrame:
    features = analysis.measurement.features
    if features is None:
        return pd.DataFrame(columns=["start_s", "end_s"])
    values = np.column_stack((features.spans, features.values))
    return pd.DataFrame(values, columns=["start_s", "end_s", *features.names])


def _tabulate_feature_definitions(analysis: Analysis) -> pd.DataFrame:
    source = FeatureSource(analysis)
    rows = [
        (name, feature.label, feature.group, feature.unit, feature.definition, source.is_used(name))
        for name, feature in source.descriptions.items()
    ]
    definitions = pd.DataFrame(rows, columns=["name", "label", "group", "unit", "definition", "used"])
    return definitions.assign(terms=source.terms)


def _tabulate_hrv(analysis: Analysis) -> pd.DataFrame:
    measures = analysis.variability.measures if analysis.variability else []
    rows = [
        (measure.domain, measure.name, measure.value, measure.unit, measure.missing_reason, measure.data_description)
        for measure in measures
    ]
    return pd.DataFrame(rows, columns=["domain", "measure", "value", "unit", "missing", "data"])


def _tabulate_hrv_trend(analysis: Analysis) -> pd.DataFrame:
    if analysis.variability is None:
        return pd.DataFrame(columns=["start_s", "mean_rr_ms", "sdnn_ms", "rmssd_ms"])
    return analysis.variability.trend.copy()


TABLES = {
    "beats": _tabulate_beats,
    "features": _tabulate_features,
    "feature_definitions": _tabulate_feature_definitions,
    "episodes": _tabulate_episodes,
    "findings": _tabulate_findings,
    "hrv": _tabulate_hrv,
    "hrv_trend": _tabulate_hrv_trend,
    "edits": _tabulate_edits,
}


def table(analysis: Analysis, name: str, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Return one part of an analysis as a pandas DataFrame.

    Parameters
    ----------
    analysis : Analysis
        The result of `afib.analyze`.
    name : str
        Which table. All times are in seconds from the start of the recording.

        ``"beats"``
            A row for each beat: ``time_s``; ``rr_ms``, the interval that ends at it, or NaN if that is not trusted;
            ``in_af``, whether it lies in an episode; after corrections by hand, ``added_by_reader``,
            ``typed_by_reader`` and ``in_marked_af``; and ``type``. In an ECG that is ``"normal"``,
            ``"supraventricular"``, ``"ventricular"``, ``"paced"`` or ``"unknown"``, and otherwise ``"normal"``,
            ``"early"`` or ``"unknown"``. Empty for a method that finds no beats.
        ``"features"``
            What the classifier saw, with a row for each segment, strip or few beats: ``start_s``, ``end_s``, and a
            column for each of the method's features.
        ``"feature_definitions"``
            A row for each of those features: its column's ``name``, a plain ``label``, its ``group``, ``unit`` and
            ``definition``, whether it is ``used`` by the classifier, and the ``terms`` that the definitions share.
            Numbers in a definition are those of the settings in use. The wording may change between releases.
        ``"episodes"``
            A row for each episode of AF, runs under 30 s included: ``start_s``, ``end_s``, ``duration_s``, and the
            mean ``heart_rate_bpm``, which is NaN for a method that finds no beats. If you marked AF, ``source`` is
            ``"model"``, ``"reader"`` or ``"both"``.
        ``"findings"``
            A row for each finding besides AF, such as a pause: ``kind``, ``start_s``, ``end_s`` and ``text``.
        ``"hrv"``
            A row for each measure of heart rate variability: ``domain``, ``measure``, ``value``, ``unit``,
            ``missing`` (why there is no value, if there is none) and ``data`` (what it was measured on). Look a
            measure up by its name, since later releases may add rows.
        ``"hrv_trend"``
            A row for each five minutes: ``start_s``, ``mean_rr_ms``, ``sdnn_ms`` and ``rmssd_ms``.
        ``"edits"``
            A row for each edit by hand: ``kind``, ``start_s``, ``end_s`` (NaN for a beat) and a beat's new ``type``.
            The kinds are ``"range"``, ``"excluded"``, ``"rejected"``, ``"marked"``, ``"added_beat"``,
            ``"removed_beat"``, ``"beat_type"`` and ``"group_type"``.
    settings : mapping of str to value, optional
        Settings of heart rate variability, such as ``{"intervals": "all", "spectrum": "lomb"}``; docs/hrv.md lists
        them. They change only the two HRV tables. Settings of the method go to `afib.analyze`.

    Returns
    -------
    pandas.DataFrame
        A new table, which has no rows where there is nothing to list.

    Raises
    ------
    AfibError
        If an argument has the wrong type, there is no table or setting of that name, or a setting's value is not
        allowed.

    See Also
    --------
    afib.plot : Figures of the same analysis.

    Examples
    --------
    >>> import afib
    >>> analysis = afib.analyze(afib.read("sample_data/simulated_rr_paroxysmal.csv"))
    >>> list(afib.table(analysis, "beats").columns)
    ['time_s', 'rr_ms', 'in_af', 'type']

    These two hours hold one episode, of 40 minutes:

    >>> episodes = afib.table(analysis, "episodes")
    >>> [round(duration_s / 60) for duration_s in episodes["duration_s"]]
    [40]

    HRV leaves AF out, unless it is told to take all intervals:

    >>> normal = afib.table(analysis, "hrv").set_index("measure")
    >>> with_af = afib.table(analysis, "hrv", {"intervals": "all"}).set_index("measure")
    >>> print(f"{normal.loc['RMSSD', 'value']:.0f} ms, {with_af.loc['RMSSD', 'value']:.0f} ms")
    21 ms, 129 ms
    """
    require_type(analysis, Analysis, "analysis", "the result of afib.analyze(recording)")
    require_type(name, str, "name", f"the name of a table: {', '.join(TABLES)}")
    if name not in TABLES:
        raise AfibError(f"There is no table {quoted(name)}. Use one of {', '.join(TABLES)}.")
    if settings is not None and not _is_empty(settings):
        require_type(settings, Mapping, "settings", 'a dict of HRV settings by name, such as {"intervals": "all"}')
        analysis = replace(analysis, hrv_settings=HrvSettings.parse({**analysis.hrv_settings.model_dump(), **settings}))
    return TABLES[name](analysis)


def _is_empty(value: object) -> bool:
    """Tell whether a value of any type counts as false. An empty list, like an empty dict, means no settings."""
    try:
        return not value
    except ValueError:  # an array or a DataFrame has no truth value
        return False


def to_csv(analysis: Analysis, name: str) -> bytes:
    """Return a table as CSV, with a column that says so if the recording is simulated or was edited."""
    frame = table(analysis, name)
    if analysis.recording.simulated:
        frame["simulated"] = True
    if analysis.recording.edits.describe():
        frame["edited"] = True
    return frame.to_csv(index=False, float_format="%.9g", lineterminator="\n").encode()


def escape_formula(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
