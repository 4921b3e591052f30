from afib.common.samples import SAMPLES
from afib.ui.research import batch
from tests.app_driver import click, visit


def test_the_page_gives_a_row_for_each_sample():
    app = visit("batch")
    click(app, "Analyse all")
    table = app.dataframe[0].value.set_index("File")["Verdict"]
    assert len(table) == len(SAMPLES)
    assert (table["simulated_af.csv"], table["simulated_poor_signal.csv"]) == ("AF", "Unreadable")


def test_long_names_stay_distinct():
    names = [
        f"ward_seven_recordings_of_the_spring_study/{person}_accelerometer_and_gyroscope_export_{number}.csv"
        for person in ("anna", "bo")
        for number in (1, 2)
    ]
    shortened = batch.shorten_names([*names, "a.csv"])
    assert (len(set(shortened)), shortened[-1]) == (5, "a.csv")
    assert batch.shorten_names(names[:2]) == [
        "…rometer_and_gyroscope_export_1.csv",
        "…rometer_and_gyroscope_export_2.csv",
    ]
