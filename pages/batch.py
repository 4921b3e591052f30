"""Many recordings at once."""

from dataclasses import replace

import streamlit as st

from afib import methods
from afib.batch.job import Job
from afib.common import samples
from afib.hrv.settings import HRV_SETTINGS_PREFIX
from afib.ui.research import batch
from afib.ui.shared import page, uploads

notebook = page.begin(
    "Batch", "One row for each recording. For a large archive, `afib batch` does the same in a terminal."
)
with st.container(border=True):
    get_files = uploads.ask_for_recordings(
        "batch",
        "Recordings in any format that afib reads",
        {
            "Simulated samples": (
                f"The {len(samples.SAMPLES)} simulated samples of the Recording page.",
                lambda: {
                    name: content
                    for sample in samples.SAMPLES
                    for name, content in samples.read_sample_files(sample).items()
                },
            )
        },
    )
    method = st.selectbox(
        "Method",
        [None, *methods.REGISTRY],
        format_func=lambda name: methods.get(name).title if name else "The default for each signal",
        help="A named method runs with its settings and model from the notebook.",
        width=320,
    )
    with_hrv = st.toggle("Add heart rate variability to the CSV", help="With the settings of the Rhythm and HRV page.")
    if st.button("Analyse all", type="primary", disabled=get_files is None) and get_files:
        job = (
            Job(method, notebook.settings(method).model_dump(), model=notebook.custom_models.get(method))
            if method
            else Job()
        )
        hrv_values = {
            f"{HRV_SETTINGS_PREFIX}.{name}": value
            for name, value in notebook.settings(HRV_SETTINGS_PREFIX).changed_values().items()
        }
        batch.start(
            get_files, replace(job, setting_overrides={**job.setting_overrides, **hrv_values}, with_hrv=with_hrv)
        )

if "batch" in st.session_state:
    batch.show(notebook, st.session_state.batch)
