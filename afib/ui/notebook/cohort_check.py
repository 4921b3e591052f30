"""The dialog "Does it hold for others?": the changed settings beside the defaults, on a cohort."""

from collections.abc import Callable
from functools import cache

import streamlit as st

from afib.analysis import Analysis
from afib.batch.sweep import get_default_value
from afib.data import catalogue, store
from afib.errors import AfibError, format_count
from afib.io.files import make_names_unique
from afib.lab import cohort, settings_check
from afib.lab.settings_check import SettingsCheck, VerdictPair
from afib.recording import SIGNAL_NAMES, Signal
from afib.ui.shared import real_cases, waiting
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.wording.statement import VERDICT_NAMES

_TITLE = "Does it hold for others?"
_WIDTH_PX = 860
_SIMULATED = "Simulated"
_REAL = "Real patients"
_OWN = "My own"
_MAX_UNFOLDED_NAMES = 5
_MAX_LISTED_NAMES = 200
# The checks of one open dialog, by cohort; or why one could not be made.
_Checks = dict[str, SettingsCheck | AfibError]


@st.fragment  # so that the dialog opens without waiting for the page to redraw
def show_button(notebook: Notebook) -> None:
    """Draw the button that scores the chosen method's changed settings on a cohort."""
    if st.button(_TITLE, key="cohort_check.open", icon=":material/groups:"):
        _show_dialog(notebook, {})


@st.dialog(_TITLE, width=_WIDTH_PX)
def _show_dialog(notebook: Notebook, checks: _Checks) -> None:
    """`checks` outlasts the dialog's own reruns, so that going back to a cohort does not score it again."""
    try:
        analysis = notebook.analysis()
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/error:")
        return
    st.markdown(f"Your settings: {_list_changes(analysis)}. The model stays the same, and is not trained again.")
    sources = [_SIMULATED, _REAL, _OWN]
    source = st.segmented_control(
        "Cohort", sources, default=_SIMULATED, required=True, key="cohort_check.source", label_visibility="collapsed"
    )
    offer = {_SIMULATED: _offer_simulated, _REAL: _offer_patients, _OWN: _offer_own}[source]
    # A container of its own for each cohort, so that the last one's result does not stay in view during the wait.
    with st.container(key=f"cohort_check.{sources.index(source)}"):
        check = offer(analysis, checks)
        if isinstance(check, AfibError):
            st.error(escape(str(check)), icon=":material/error:")
        elif check:
            _show_result(check)


def _list_changes(analysis: Analysis) -> str:
    changes = []
    for name, spec in analysis.settings.specs().items():
        default, value = get_default_value(analysis, name), getattr(analysis.settings, name)
        if value != default:
            changes.append(escape(f"{spec.label} {spec.format_value(default)} → {spec.format_value(value)}"))
    return "; ".join(changes) or "all at their defaults"


def _score_once(
    analysis: Analysis, checks: _Checks, key: str, list_members: Callable[[], list[cohort.Member]]
) -> SettingsCheck | AfibError:
    place = st.container()  # there on every run, so that what follows keeps its position
    if key not in checks:
        try:
            with place, waiting.show_progress("Analysing each recording with both settings…"):
                checks[key] = settings_check.run(list_members(), analysis)
        except AfibError as error:
            checks[key] = error
    return checks[key]


@cache
def _simulate_files(signal: Signal) -> dict[str, bytes]:
    """Return the simulated cohort, which is the same for every visitor."""
    from afib.simulate.cohort import simulate_cohort_files

    return simulate_cohort_files(signal)


def _offer_simulated(analysis: Analysis, checks: _Checks) -> SettingsCheck | AfibError:
    signal = analysis.recording.signal
    st.caption(f"Simulated {SIGNAL_NAMES[signal]}, two recordings of each person. Some are hard on purpose.")
    return _score_once(analysis, checks, _SIMULATED, lambda: cohort.from_files(_simulate_files(signal)))


def _offer_patients(analysis: Analysis, checks: _Checks) -> SettingsCheck | AfibError | None:
    patients = [record for record in catalogue.find_records("vhd") if record.label]
    data_set = catalogue.DATA_SETS["vhd"]
    st.caption(
        f"{len(patients)} patients with valve disease (`vhd`: {data_set.credit}). {data_set.label_source}. "
        "The packaged model may have been trained on these people, which flatters its scores."
    )
    if missing := store.find_missing(patients):
        offer = st.empty()
        label = (
            f"Download {format_count(len(missing), 'patient')} ({catalogue.format_download_size(missing)}) and score"
        )
        if not (offer.button(label, icon=":material/download:", type="primary") and real_cases.fetch(missing)):
            return None
        offer.empty()
    return _score_once(analysis, checks, _REAL, lambda: cohort.from_records(patients))


def _offer_own(analysis: Analysis, checks: _Checks) -> SettingsCheck | AfibError | None:
    uploads = st.file_uploader(
        "A zip, or files: your recordings, with a `labels.csv` of `file,subject,label` (af or not_af)",
        accept_multiple_files=True,
        key="cohort_check.files",
    )
    if not uploads:
        return None
    st.caption("If the model was trained on any of these people, that flatters its scores.")
    return _score_once(
        analysis,
        checks,
        " ".join(upload.file_id for upload in uploads),
        lambda: cohort.from_files(make_names_unique((upload.name, upload.getvalue()) for upload in uploads)),
    )


def _show_result(check: SettingsCheck) -> None:
    st.markdown(f"**{check.summarise()}**")
    if check.is_simulated:
        st.markdown(":violet-badge[simulated] Simulated recordings are no evidence of clinical accuracy.")
    st.markdown(_format_counts(check))
    st.caption(
        "Trying settings until the score rises is tuning on the test: the score then overstates how well they work. "
        "Confirm your final settings on people whom you have not tried yet."
    )
    for grade in settings_check.GRADES:
        _show_list(f"Newly {grade}", [_describe_pair(pair) for pair in check.list_newly(grade)])
    problems = [escape(f"{file}: {problem}") for file, problem in check.problems.items()]
    _show_list("Could not be analysed, and left out of the counts", problems)


def _format_counts(check: SettingsCheck) -> str:
    both = check.default_counts, check.changed_counts
    rows = [
        ["Recordings", "Default", "Yours"],
        ["---"] * 3,
        ["AF found", *(f"{counts.af_found} of {counts.af_total}" for counts in both)],
        ["Others cleared", *(f"{counts.others_cleared} of {counts.others_total}" for counts in both)],
        ["Unreadable", *(f"{counts.unreadable} of {len(check.pairs)}" for counts in both)],
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _describe_pair(pair: VerdictPair) -> str:
    label = "AF" if pair.label == "af" else "not AF"
    change = f"{VERDICT_NAMES[pair.default]} → {VERDICT_NAMES[pair.changed]}"
    return f"{escape(pair.file)}, labelled {label}. Verdict: {change}"


def _show_list(title: str, items: list[str]) -> None:
    """List the first few items, if there are any, and fold the rest away."""
    if not items:
        return
    lines = [f"- :small[{item}]" for item in items[:_MAX_LISTED_NAMES]]
    if len(items) > _MAX_LISTED_NAMES:
        lines.append(f"- :small[and {len(items) - _MAX_LISTED_NAMES} more]")
    st.markdown("\n".join([f"**{title}: {len(items)}**", *lines[:_MAX_UNFOLDED_NAMES]]))
    if lines[_MAX_UNFOLDED_NAMES:]:
        with st.expander(f"{title}: the other {len(items) - _MAX_UNFOLDED_NAMES}"):
            st.markdown("\n".join(lines[_MAX_UNFOLDED_NAMES:]))
