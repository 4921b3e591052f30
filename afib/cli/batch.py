"""`afib batch`."""

import sys
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from afib.cli import options
from afib.errors import AfibError, quoted


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The CSV file to write or resume."
)
@options.add_job_options
@click.option("--hrv", is_flag=True, help="Add a column for each measure of heart rate variability.")
@click.option("--jobs", type=click.IntRange(1), help="Recordings at once.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def batch(folder: Path, out: Path, hrv: bool, jobs: int | None, scheduler: str | None, **job_options: Any) -> None:
    """Analyse every recording in FOLDER (or a zip), one row each. Run it again to resume."""
    from afib.batch import grouping, results, running
    from afib.io.stages import collect_files

    job = replace(options.make_job(**job_options), with_hrv=hrv)
    source = collect_files.open_collection(folder)
    job.check()
    recordings = grouping.group_recordings(source, _name_within(folder, out))
    if not recordings:
        raise AfibError(f"There are no recordings in {quoted(folder, 200)}. Check the path.")
    columns = running.list_columns(job)
    try:
        finished_rows = results.read_finished_rows(out, job.options_code, columns)
        pending_recordings = results.select_pending(recordings, finished_rows)
        with running.use_cluster(scheduler) if scheduler else nullcontext():
            new_rows = running.compute_rows(source, pending_recordings, job, jobs or running.ALL_CORES)
            rows = results.write_rows(out, finished_rows, new_rows, columns)
    except OSError as error:
        raise AfibError(f"Cannot write {quoted(out, 200)}: {error.strerror}. Choose another path.") from None
    except KeyboardInterrupt:
        raise AfibError(f"Interrupted. The finished rows are in {out}; run the same command to resume.") from None
    verdict_counts = Counter(row["verdict"] or "failed" for row in rows)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdict_counts.items()))
    click.echo(f"Wrote {len(rows)} rows to {out} ({len(finished_rows)} kept from before): {summary}.")
    if rows_with_findings := [row for row in rows if row["findings"]]:
        click.echo(f"{len(rows_with_findings)} of them have findings besides AF: see that column.")
    sys.exit(1 if "failed" in verdict_counts else 0)


def _name_within(folder: Path, path: Path) -> str:
    """Return a file's name relative to a folder; empty if it lies outside it."""
    folder, path = folder.resolve(), path.resolve()
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else ""
