"""The Lab: set a study up, run it, and show what came of it."""

from typing import Any

import streamlit as st
from joblib import parallel_config

from afib import methods
from afib.data import catalogue, store
from afib.data.catalogue import Record
from afib.errors import AfibError
from afib.figures import scores
from afib.lab import cohort, study
from afib.models import file
from afib.simulate import cohort as simulated
from afib.ui.shared import evidence, navigation, real, uploads, waiting, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.scale import SCORE
from afib.wording.statement import VERDICT_NAMES

_MISTAKES_SHOWN = 50


def choose_method() -> tuple[str, dict[str, Any]]:
    """Ask for a method, its classifier and its settings. They are the Lab's own, apart from the notebook's."""
    method = st.selectbox(
        "Method", methods.REGISTRY, 1, lambda m: methods.get(m).title, key="lab.method", persist_state="session"
    )
    chosen = methods.get(method)
    st.caption(chosen.summary)
    values = st.session_state.setdefault("lab.values", {}).setdefault(method, {})
    current = chosen.settings_type.parse(values)

    def change(name: str, value: Any) -> None:
        values.update(current.parse({**values, name: value}).model_dump())

    specs = list(current.specs().values())
    for place, last in ((st.container(), True), (st.expander("Settings"), False)):
        columns = place.columns(3, gap="medium")
        for index, spec in enumerate(spec for spec in specs if (spec.step == "verdict") == last):
            with columns[index % 3]:
                widgets.control(spec, getattr(current, spec.name), f"lab.{method}.{spec.name}", change)
    return method, values


def choose_cohort(method: str) -> uploads.FileSource | None:
    patients, about = [record for record in catalogue.find("vhd") if record.label], catalogue.SETS["vhd"]
    lacking = store.missing(patients)
    download = f" **Training first downloads {catalogue.megabytes(lacking)}.**" if lacking else ""
    return uploads.many_files(
        "lab",
        "Recordings in any format that afib reads, with a `labels.csv` of `file,subject,label` (af or not_af)",
        {
            "Simulated cohort": (
                f"{simulated.PEOPLE} simulated people, two recordings each. No evidence of clinical accuracy.",
                lambda: simulated.files(methods.get(method).signals[0]),
            ),
            "Real patients": (
                f"{len(patients)} valve-disease patients with chest motion and an ECG (`vhd`: {about.credit}). "
                f"{about.labels}. The packaged models of the papers on chest motion were fitted to them.{download}",
                lambda: _at_hand(patients),
            ),
        },
    )


def _at_hand(patients: list[Record]) -> dict[str, bytes]:
    """Return the patients as a cohort's files. If the download fails, those that were fetched before still serve."""
    real.fetch(patients)
    here = [record for record in patients if store.has(record)]
    labels = ["file,subject,label", *(f"{record.files[0]},{record.subject},{record.label}" for record in here)]
    files = {name: content for record in here for name, content in store.files(record).items()}
    return files | {cohort.LABELS_FILE: "\n".join(labels).encode()}


def run(files: uploads.FileSource, method: str, values: dict[str, Any], folds: int) -> None:
    """Run a study. If it cannot be run, the last one stays."""
    try:
        # Threads, so that no upload is ever written to disk for another process.
        with waiting.shown("Training and testing…"), parallel_config("threading"):
            members = cohort.from_files(files())
            st.session_state.study = members, study.run(members, method, values, folds)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")


def results(book: Notebook, members: list[cohort.Member], found: study.Study) -> None:
    model, judged = found.model, found.judged
    evaluation = model.card.evaluation
    st.subheader(f"{methods.get(model.method).title} on held-out people", anchor=False)
    st.caption(escape(f"{model.card.training_data} {evaluation.protocol} {model.card.limits}"))
    for table in evaluation.tables:
        evidence.score_table(table)
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**ROC curve**")
        widgets.chart(scores.roc(evaluation.roc), "ROC curve")
    with right:
        st.markdown("**Calibration**")
        widgets.chart(
            scores.calibration((judged["label"] == "af").to_numpy(), judged["probability"].to_numpy()), "Calibration"
        )
    with st.container(horizontal=True):
        name = f"my-{model.method}{file.SUFFIX}"
        st.download_button("Download the model", lambda: file.to_bytes(model), name, icon=":material/download:")
        st.download_button(
            "Held-out predictions (CSV)", found.to_csv, "predictions.csv", on_click="ignore", icon=":material/download:"
        )
        if st.button("Use it in the notebook", icon=":material/science:"):
            book.use_model(model)
            st.toast("The notebook now uses this model for that method.")
    _mistakes(book, members, found)


def _mistakes(book: Notebook, members: list[cohort.Member], found: study.Study) -> None:
    wrong = found.results[found.results["verdict"] != found.results["label"]]
    st.subheader(f"Misclassified or left out: {len(wrong)}", anchor=False)
    if len(wrong):
        st.caption(
            "Each opens with this method and these settings, but with the notebook's model: its verdict may differ."
        )
    for index, row in wrong.head(_MISTAKES_SHOWN).iterrows():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if st.button("Open", key=f"mistake.{index}", disabled=row["verdict"] == "failed"):
                book.values[found.model.method] = found.settings.changed()
                if uploads.for_method(book, members[index].files(), found.model.method):
                    st.switch_page(navigation.script("result"))
            outcome = row["problem"] or f"called {VERDICT_NAMES[row['verdict']]} ({SCORE.phrase(row['probability'])})"
            st.markdown(f"**{escape(row['file'])}**, labelled {VERDICT_NAMES[row['label']]}: {escape(outcome)}")
    if len(wrong) > _MISTAKES_SHOWN:
        st.caption(f"The first {_MISTAKES_SHOWN} are shown; `afib evaluate --data` lists them all.")


def model_uploader(book: Notebook) -> None:
    def uploaded() -> None:
        st.session_state.model_error = ""
        try:
            if upload := st.session_state["lab.model"]:
                book.use_model(file.from_bytes(upload.getvalue()))
        except AfibError as error:
            st.session_state.model_error = str(error)

    st.file_uploader("Load a model file into the notebook", key="lab.model", on_change=uploaded, max_upload_size=100)
    if error := st.session_state.pop("model_error", ""):
        st.error(escape(error), icon=":material/error:")
    for method in book.models:
        st.info(f"The notebook uses your model for {methods.get(method).title}.", icon=":material/science:")
