from afib.common.samples import SAMPLES
from tests.driving import visit


def test_the_page_gives_a_row_for_each_sample():
    app = visit("batch")
    next(button for button in app.button if button.label == "Analyse all").click().run()
    table = app.dataframe[0].value.set_index("File")["Verdict"]
    assert len(table) == len(SAMPLES)
    assert (table["simulated_af.csv"], table["simulated_poor_signal.csv"]) == ("AF", "Unreadable")
