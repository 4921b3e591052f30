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
from afib.ui.shared import evidence, navigation, real_cases, uploads, waiting, widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.scale import SCORE
from afib.wording.statement import VERDICT_NAMES

_MAX_LISTED_MISTAKES = 50


def choose_method() -> tuple[str, dict[str, Any]]:
    """Ask for a method, its classifier and its settings. They are the Lab's own, apart from the notebook's."""
    method_id = st.selectbox(
        "Method", methods.REGISTRY, 1, lambda name: methods.get(name).title, key="lab.method", persist_state="session"
    )
    method = methods.get(method_id)
    st.caption(method.summary)
    values = st.session_state.setdefault("lab.values", {}).setdefault(method_id, {})
    settings = method.settings_type.parse(values)

    def change_setting(name: str, value: Any) -> None:
        values.update(settings.parse({**values, name: value}).model_dump())

    specs = list(settings.specs().values())
    classifier_specs = [spec for spec in specs if spec.step == "verdict"]
    other_specs = [spec for spec in specs if spec.step != "verdict"]
    for container, container_specs in ((st.container(), classifier_specs), (st.expander("Settings"), other_specs)):
        columns = container.columns(3, gap="medium")
        for index, spec in enumerate(container_specs):
            with columns[index % len(columns)]:
                value, key = getattr(settings, spec.name), f"lab.{method_id}.{spec.name}"
                why_disabled = widgets.explain_inactive(settings, spec.name)
                widgets.show_setting(spec, value, key, change_setting, why_disabled=why_disabled)
    return method_id, values


def choose_cohort(method: str) -> uploads.FileSource | None:
    patients = [record for record in catalogue.find_records("vhd") if record.label]
    data_set = catalogue.DATA_SETS["vhd"]
    missing = store.find_missing(patients)
    download_note = f" **Training first downloads {catalogue.format_download_size(missing)}.**" if missing else ""
    return uploads.ask_for_recordings(
        "lab",
        "Recordings in any format that afib reads, with a `labels.csv` of `file,subject,label` (af or not_af)",
        {
            "Simulated cohort": (
                f"{simulated.PERSON_COUNT} simulated people, two recordings each. No evidence of clinical accuracy.",
                lambda: simulated.simulate_cohort_files(methods.get(method).signals[0]),
            ),
            "Real patients": (
                f"{len(patients)} valve-disease patients with chest motion and an ECG (`vhd`: {data_set.credit}). "
                f"{data_set.label_source}. The packaged models of the papers on chest motion were fitted to them."
                f"{download_note}",
                lambda: _fetch_cohort_files(patients),
            ),
        },
    )


def _fetch_cohort_files(patients: list[Record]) -> dict[str, bytes]:
    """Return the patients as a cohort's files. If the download fails, those that were fetched before still serve."""
    real_cases.fetch(patients)
    downloaded = [record for record in patients if store.is_downloaded(record)]
    labels = [
        "file,subject,label",
        *(f"{record.file_names[0]},{record.subject},{record.label}" for record in downloaded),
    ]
    files = {name: content for record in downloaded for name, content in store.read_record_files(record).items()}
    return files | {cohort.LABELS_FILE: "\n".join(labels).encode()}


def run(get_files: uploads.FileSource, method: str, values: dict[str, Any], folds: int) -> None:
    """Run a study. If it cannot be run, the last one stays."""
    try:
        # Threads, so that no upload is ever written to disk for another process.
        with waiting.show_progress("Training and testing…"), parallel_config("threading"):
            members = cohort.from_files(get_files())
            st.session_state.study = members, study.run(members, method, values, folds)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")


def show_results(notebook: Notebook, members: list[cohort.Member], study_result: study.Study) -> None:
    model, judged = study_result.model, study_result.judged_results
    evaluation = model.card.evaluation
    st.subheader(f"{methods.get(model.method).title} on held-out people", anchor=False)
    st.caption(escape(f"{model.card.training_data} {evaluation.protocol} {model.card.limits}"))
    for table in evaluation.tables:
        evidence.show_score_table(table)
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**ROC curve**")
        widgets.show_chart(scores.draw_roc_curves(evaluation.roc), "ROC curve")
    with right:
        st.markdown("**Calibration**")
        widgets.show_chart(
            scores.draw_calibration((judged["label"] == "af").to_numpy(), judged["probability"].to_numpy()),
            "Calibration",
        )
    with st.container(horizontal=True):
        name = f"my-{model.method}{file.SUFFIX}"
        st.download_button("Download the model", lambda: file.to_bytes(model), name, icon=":material/download:")
        st.download_button(
            "Held-out predictions (CSV)",
            study_result.to_csv,
            "predictions.csv",
            on_click="ignore",
            icon=":material/download:",
        )
        if st.button("Use it in the notebook", icon=":material/science:"):
            notebook.use_model(model)
            st.toast("The notebook now uses this model for that method.")
    _show_mistakes(notebook, members, study_result)


def _show_mistakes(notebook: Notebook, members: list[cohort.Member], study_result: study.Study) -> None:
    mistakes = study_result.results[study_result.results["verdict"] != study_result.results["label"]]
    st.subheader(f"Misclassified or left out: {len(mistakes)}", anchor=False)
    if len(mistakes):
        st.caption(
            "Each opens with this method and these settings, but with the notebook's model: its verdict may differ."
        )
    for index, row in mistakes.head(_MAX_LISTED_MISTAKES).iterrows():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if st.button("Open", key=f"mistake.{index}", disabled=row["verdict"] == "failed"):
                notebook.setting_values[study_result.model.method] = study_result.settings.changed_values()
                if uploads.open_for_method(notebook, members[index].load_files(), study_result.model.method):
                    st.switch_page(navigation.script_path("result"))
            outcome = (
                row["problem"]
                or f"called {VERDICT_NAMES[row['verdict']]} ({SCORE.format_with_name(row['probability'])})"
            )
            st.markdown(f"**{escape(row['file'])}**, labelled {VERDICT_NAMES[row['label']]}: {escape(outcome)}")
    if len(mistakes) > _MAX_LISTED_MISTAKES:
        st.caption(f"The first {_MAX_LISTED_MISTAKES} are shown; `afib evaluate --data` lists them all.")


def show_model_uploader(notebook: Notebook) -> None:
    def on_upload() -> None:
        st.session_state.model_error = ""
        try:
            if upload := st.session_state["lab.model"]:
                notebook.use_model(file.from_bytes(upload.getvalue()))
        except AfibError as error:
            st.session_state.model_error = str(error)

    st.file_uploader("Load a model file into the notebook", key="lab.model", on_change=on_upload, max_upload_size=100)
    if error := st.session_state.pop("model_error", ""):
        st.error(escape(error), icon=":material/error:")
    for method in notebook.custom_models:
        st.info(f"The notebook uses your model for {methods.get(method).title}.", icon=":material/science:")
