"""Turn recordings into rows, in parallel."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from joblib import Parallel, delayed, parallel_config

from afib.analysis import Analysis
from afib.batch.job import Job
from afib.common import privacy, progress, spans
from afib.errors import AfibError, quoted
from afib.findings.finding import summarise_by_kind
from afib.hrv import measures
from afib.io.files import Files
from afib.io.stages.collect_files import FileCollection

COLUMNS = (
    "file", "signal", "method", "sampling_rate_hz", "duration_s", "verdict", "probability", "rhythm", "heart_rate_bpm",
    "episodes", "af_burden", "readable_share", "reason", "warnings", "error", "options", "findings",
)  # fmt: skip
# These are added where a settings file holds corrections by hand.
READER_COLUMNS = ("model_verdict", "model_episodes", "marked_af_s", "rejected_af_s", "added_beats", "typed_beats")
Row = dict[str, Any]
ALL_CORES = -1  # joblib's number for them
_SCHEDULER_TIMEOUT_S = 10


def list_columns(job: Job) -> tuple[str, ...]:
    hrv_columns = [f"hrv_{key}" for key in measures.list_measure_keys()] if job.with_hrv else []
    has_corrections = job.settings_file is not None and job.settings_file.edits.has_corrections
    return (*COLUMNS, *hrv_columns, *(READER_COLUMNS if has_corrections else ()))


def read_recording_files(source: FileCollection, name: str, file_names: list[str]) -> Files:
    """Read the files of the recording of this name."""
    return source.read_files(file_names, PurePosixPath(name).parent.as_posix())


def _summarise(analysis: Analysis, with_hrv: bool) -> Row:
    """Return the cells that an analysis fills."""
    cells = {key: value for key, value in analysis.to_numbers().items() if key in COLUMNS}
    cells |= {
        "episodes": len(analysis.judgement.episodes),
        "findings": " ".join(finding.kind for finding, _ in summarise_by_kind(analysis.statement.findings)),
        "reason": analysis.statement.summary,
        "warnings": " ".join(analysis.warnings),
        "readable_share": round(analysis.readable_share, 3),
    }
    if with_hrv and analysis.variability:
        cells |= {f"hrv_{measure.key}": measure.value for measure in analysis.variability.measures}
    if analysis.recording.edits.has_corrections:
        cells |= {
            "model_verdict": analysis.judgement.model_verdict,
            "model_episodes": len(analysis.model_episodes),
            "marked_af_s": round(spans.total_duration_s(analysis.marked_episodes), 3),
            "rejected_af_s": round(spans.total_duration_s(analysis.rejected_episodes), 3),
            "added_beats": int(analysis.is_added_by_reader.sum()),
            "typed_beats": int(analysis.is_typed_by_reader.sum()),
        }
    return cells


def _compute_row(name: str, files: Files | AfibError, job: Job) -> Row:
    """Analyse one recording. Any failure, also that of reading its files, goes into the row's error column."""
    row: Row = dict.fromkeys(COLUMNS) | {"file": name, "options": job.options_code}
    if isinstance(files, AfibError):
        return row | {"error": privacy.describe_error(files, [name])}
    try:
        return row | _summarise(job.run(files, name), job.with_hrv)
    except AfibError as error:
        return row | {"error": privacy.describe_error(error, [name, *files, *job.named_columns])}
    except Exception as error:  # a fault of afib's in one recording must not end a long run
        return row | {
            "error": f"afib failed on this file ({type(error).__name__}). Run afib analyze on it, and report that."
        }


def compute_rows(
    source: FileCollection, recordings: Mapping[str, list[str]], job: Job, worker_count: int = ALL_CORES
) -> Iterator[Row]:
    """Yield each recording's row as soon as it is done.

    Files are read here, a few ahead, and sent as bytes, so that workers need no access to them.
    """

    def try_reading(name: str) -> Files | AfibError:
        try:
            return read_recording_files(source, name, recordings[name])
        except AfibError as error:
            return error

    tasks = (delayed(_compute_row)(name, try_reading(name), job) for name in recordings)
    results = Parallel(worker_count, return_as="generator_unordered", batch_size=1)(tasks)
    yield from progress.track(results, "Recordings", len(recordings))


@contextmanager
def use_cluster(address: str) -> Iterator[None]:
    """Hand the work inside to the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise AfibError('--scheduler needs Dask. Install afib with its extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=_SCHEDULER_TIMEOUT_S)
    except (OSError, ValueError):
        raise AfibError(f"No Dask scheduler answers at {quoted(address)}. Start one, or check the address.") from None
    with client, parallel_config("dask", client=client):
        yield
