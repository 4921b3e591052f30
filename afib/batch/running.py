"""Turn recordings into rows, in parallel."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from joblib import Parallel, delayed, parallel_config

from afib.batch.job import Job
from afib.common import progress
from afib.errors import AfibError, quoted
from afib.findings.finding import by_kind
from afib.hrv import measures
from afib.io.files import Files
from afib.io.stages.collect_files import Collection

COLUMNS = (
    "file", "signal", "method", "sampling_rate_hz", "duration_s", "verdict", "probability", "rhythm", "heart_rate_bpm",
    "episodes", "af_burden", "readable_share", "reason", "warnings", "error", "options", "findings",
)  # fmt: skip
Row = dict[str, Any]


def columns(job: Job) -> tuple[str, ...]:
    return COLUMNS + (tuple(f"hrv_{key}" for key in measures.all_keys()) if job.with_hrv else ())


def files_of(source: Collection, name: str, parts: list[str]) -> Files:
    return source.read(parts, PurePosixPath(name).parent.as_posix())


def _row(name: str, files: Files | AfibError, job: Job) -> Row:
    row: Row = dict.fromkeys(COLUMNS) | {"file": name, "options": job.fingerprint}
    try:
        if isinstance(files, AfibError):
            raise files
        analysis = job.run(files, name)
        kinds = " ".join(finding.kind for finding, _ in by_kind(analysis.statement.findings))
        result = analysis.numbers() | {"episodes": len(analysis.judgement.episodes), "findings": kinds}
        row |= {key: result[key] for key in COLUMNS if key in result}
        extra = {"reason": analysis.statement.summary, "warnings": " ".join(analysis.warnings)}
        if job.with_hrv and analysis.variability:
            row |= {f"hrv_{measure.key}": measure.value for measure in analysis.variability.measures}
        return row | extra | {"readable_share": round(analysis.readable_share, 3)}
    except AfibError as error:
        return row | {"error": str(error)}
    except Exception as error:  # a fault of ours in one recording must not cost the night's work
        return row | {
            "error": f"afib failed on this file ({type(error).__name__}). Run afib analyze on it, and report that."
        }


def rows(source: Collection, recordings: Mapping[str, list[str]], job: Job, jobs: int = -1) -> Iterator[Row]:
    """Yield each recording's row as soon as it is done.

    Files are read here, a few ahead, and sent as bytes, so that workers need no access to them.
    """

    def loaded(name: str) -> Files | AfibError:
        try:
            return files_of(source, name, recordings[name])
        except AfibError as error:
            return error

    work = (delayed(_row)(name, loaded(name), job) for name in recordings)
    results = Parallel(jobs, return_as="generator_unordered", batch_size=1)(work)
    yield from progress.track(results, "Recordings", len(recordings))


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Hand the work inside to the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise AfibError('--scheduler needs Dask. Install afib with its extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError):
        raise AfibError(f"No Dask scheduler answers at {quoted(address)}. Start one, or check the address.") from None
    with client, parallel_config("dask", client=client):
        yield
