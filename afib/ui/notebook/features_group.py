"""A group of features against the training data, and one of them in detail."""

from collections import Counter
from math import ceil

import streamlit as st

from afib.features.definitions import GLOSSARIES
from afib.figures import features as figures
from afib.figures.features_source import FeatureSource
from afib.ui.notebook.features_choice import Choices, show_select
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape

_MAX_ROWS = 12  # of one picture, so that it fits the screen


def split_group(source: FeatureSource, group: str) -> dict[str, list[str]]:
    """Return a group's features in parts that fit one picture, by title: by window or axis, or else evenly."""
    members = [description for description in source.descriptions.values() if description.group == group]
    if len(members) > _MAX_ROWS and all(member.variant for member in members):
        variants = dict.fromkeys(member.variant for member in members)
        return {variant: [member.name for member in members if member.variant == variant] for variant in variants}
    names = [member.name for member in members]
    size = ceil(len(names) / ceil(len(names) / _MAX_ROWS))
    return {
        f"{start + 1} to {min(start + size, len(names))}": names[start : start + size]
        for start in range(0, len(names), size)
    }


def show_group_select(source: FeatureSource, choices: Choices) -> None:
    """Offer the groups. A group opens on the feature that best separates the training data."""

    def choose_group(group: str) -> None:
        names = [name for name, description in source.descriptions.items() if description.group == group]
        choices.name = max(names, key=source.measure_separation)

    counts = Counter(description.group for description in source.descriptions.values())
    labels = {group: f"{group} ({count})" for group, count in counts.items()}
    show_select("Group", labels, source.descriptions[choices.name].group, choose_group)


def show(source: FeatureSource, default: FeatureSource | None, choices: Choices) -> None:
    """Draw the group of the chosen feature, beside that feature's course."""
    overview, detail = st.columns([11, 10])
    with overview:
        _show_overview(source, default, choices)
    with detail:
        _show_detail(source, default, choices)
    st.caption(
        "Bars and boxes span the middle half of the training data, and their lines the 5th to 95th percentile. "
        "Look for features in which AF and not AF lie apart."
    )


def _show_overview(source: FeatureSource, default: FeatureSource | None, choices: Choices) -> None:
    chosen = source.descriptions[choices.name]
    parts = split_group(source, chosen.group)
    part = next(title for title, names in parts.items() if chosen.name in names)
    names = parts[part]

    def choose_part(title: str) -> None:
        same_feature = (name for name in parts[title] if source.descriptions[name].title == chosen.title)
        choices.name = next(same_feature, parts[title][0])

    def choose_row() -> None:
        if points := st.session_state[key].selection.points:
            choices.name = names[min(max(round(points[0]["y"]), 0), len(names) - 1)]

    if len(parts) == 1:
        show_group_select(source, choices)
    else:
        group_area, part_area = st.columns([4, 3], gap="xsmall")
        with group_area:
            show_group_select(source, choices)
        with part_area:
            kind = GLOSSARIES[source.analysis.method].variant_kind if part == chosen.variant else "Features"
            show_select(kind, {title: title for title in parts}, part, choose_part)
    key = f"features.rows.{chosen.name}"
    st.plotly_chart(
        figures.draw_group(source, default, names, chosen.name),
        config={"displayModeBar": False},
        alt=f"{chosen.group}: each feature of this recording against the training data with and without AF",
        key=key,
        on_select=choose_row,
        selection_mode="points",
    )


def _show_detail(source: FeatureSource, default: FeatureSource | None, choices: Choices) -> None:
    chosen = source.descriptions[choices.name]
    labels = {name: other.label for name, other in source.descriptions.items() if other.group == chosen.group}
    show_select("Feature", labels, chosen.name, lambda name: setattr(choices, "name", name))
    st.markdown(escape(chosen.definition), help=escape(source.terms))
    if source.table is not None or source.get_percentiles(chosen.name) is not None:
        alt = f"{chosen.label} over time, beside the training data with and without AF"
        widgets.show_chart(figures.draw_course(source, default, chosen.name), alt, "features.course")
    st.markdown(_state_numbers(source, default, chosen.name))


def _state_numbers(source: FeatureSource, default: FeatureSource | None, name: str) -> str:
    """Say in Markdown what the picture shows: the recording's value, and the middle half of each class."""
    unit, sentences = source.descriptions[name].unit, []
    if source.table is not None:
        value = figures.format_value(source.get_marked_value(name), unit)
        default_value = figures.format_value(default.get_marked_value(name), unit) if default else value
        at_defaults = "" if default_value == value else f" ({default_value} at the defaults)"
        sentences.append(f"This recording: **{value}**{at_defaults}.")
    if (percentiles := source.get_percentiles(name)) is not None:
        not_af, af = (
            f"{figures.format_value(lower)} to {figures.format_value(upper, unit)}"
            for _, lower, _, upper, _ in percentiles
        )
        sentences.append(f"Middle half in AF: {af}; without AF: {not_af}.")
    else:
        sentences.append("The model keeps no training data for this feature.")
    if not source.is_used(name):
        sentences.append("The classifier does not use it.")
    return " ".join(sentences)
