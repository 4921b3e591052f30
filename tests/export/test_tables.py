"""`afib.table`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import afib
from afib.export import tables
from afib.simulate import simulate


@pytest.fixture(scope="module")
def analysis():
    return afib.analyze(simulate(signal="rr", rhythm="premature", duration_s=330).edited(excluded_s=[(12, 13)]))


def with_episodes(analysis, episodes):
    return replace(analysis, judgement=replace(analysis.judgement, episodes=np.array(episodes)))


@pytest.mark.parametrize("value", [None, "a.csv", Path("a.csv"), np.zeros(9)])
def test_only_an_analysis_has_tables(value):
    with pytest.raises(afib.AfibError, match=r"`analysis` cannot be .*afib\.analyze"):
        afib.table(value, "beats")


def test_a_recording_must_be_analysed_first(analysis):
    with pytest.raises(afib.AfibError, match=r"type Recording.*afib\.analyze"):
        afib.table(analysis.recording, "beats")


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        (3, None, "`name` cannot be .*beats, features"),
        (["beats"], None, "`name` cannot be .*beats, features"),
        ("rr", None, "There is no table .*beats, features"),
        ("hrv", ["intervals", "all"], "`settings` cannot be .*a dict"),
        ("hrv", "intervals=all", "`settings` cannot be .*a dict"),
        ("hrv", np.zeros(2), "`settings` cannot be .*a dict"),
        ("hrv", {"low_hz": 2}, "There is no setting"),
        ("hrv", {"intervals": "some"}, "use normal, all"),
    ],
)
def test_a_wrong_argument_gets_the_cause_and_the_fix(analysis, name, settings, message):
    with pytest.raises(afib.AfibError, match=message):
        afib.table(analysis, name, settings)


@pytest.mark.parametrize("settings", [{}, [], ()])
def test_empty_settings_are_no_settings(analysis, settings):
    assert afib.table(analysis=analysis, name="hrv", settings=settings).equals(afib.table(analysis, "hrv"))


def test_settings_change_the_table_and_not_the_analysis(analysis):
    def get_rmssd_ms(settings):
        return afib.table(analysis, "hrv", settings).set_index("measure").loc["RMSSD", "value"]

    assert get_rmssd_ms({"intervals": "all"}) > 3 * get_rmssd_ms(None)


def test_an_episode_holds_its_edge_beats_and_the_rate_of_its_trusted_intervals(analysis):
    beats_s = analysis.beats_s
    analysis = with_episodes(analysis, [beats_s[[10, 20]], beats_s[[-4, -1]]])
    beats, episodes = afib.table(analysis, "beats"), afib.table(analysis, "episodes")
    assert list(np.flatnonzero(beats["in_af"])) == [*range(10, 21), *range(len(beats) - 4, len(beats))]

    rr_s = np.diff(beats_s)
    is_excluded = (beats_s[1:] > 12) & (beats_s[:-1] < 13)
    assert is_excluded[10:20].any()
    assert beats["rr_ms"].to_numpy() == pytest.approx(
        [np.nan, *np.where(is_excluded, np.nan, 1000 * rr_s)], abs=0.06, nan_ok=True
    )
    expected_bpm = [60 / rr_s[10:20][~is_excluded[10:20]].mean(), 60 / rr_s[-3:].mean()]
    assert list(episodes["heart_rate_bpm"]) == pytest.approx(expected_bpm, abs=0.06)
    assert list(episodes["duration_s"]) == pytest.approx([rr_s[10:20].sum(), rr_s[-3:].sum()], abs=1e-3)


@pytest.mark.parametrize("name", tables.TABLES)
def test_the_help_names_each_table_and_its_columns(analysis, name):
    columns = ["start_s", "end_s"] if name == "features" else afib.table(analysis, name).columns
    description = afib.table.__doc__.split(f'``"{name}"``')[1].split('``"')[0]
    assert [column for column in columns if f"``{column}``" not in description] == []


def test_a_real_and_unedited_recording_gets_no_columns_that_say_otherwise():
    analysis = afib.analyze(replace(simulate(signal="rr"), simulated=False))
    assert tables.to_csv(analysis, "beats").splitlines()[0] == b"time_s,rr_ms,in_af,type"
