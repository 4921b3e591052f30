from afib.models import file
from tests.app_driver import click, go_to, page_text, visit


def test_the_lab_page_trains_and_opens_a_mistake():
    app = visit("lab")
    app.selectbox(key="lab.method").set_value("hurnanen2017").run()
    click(app, "Train and test")
    assert [
        word for word in ("Sensitivity", "Kappa", "Confusion matrix", "simulated") if word not in page_text(app)
    ] == []
    click(app, "Use it in the notebook")
    click(app, "Open")
    app.session_state["result.tab"] = "Model and accuracy"
    assert "Hurnanen 2017" in page_text(app.run())
    assert "simulated recordings of 24 people" in page_text(app)


def test_the_lab_page_loads_a_model_and_refuses_a_damaged_one():
    app, content = visit("lab", "af"), file.packaged_path("hurnanen2017").read_bytes()
    app.file_uploader(key="lab.model").upload("a.afibmodel", content[:999]).run()
    assert "damaged" in page_text(app)
    app.file_uploader(key="lab.model").set_value(("a.afibmodel", content, "application/zip")).run()
    assert "Your own model" in page_text(go_to(app, "result"))
