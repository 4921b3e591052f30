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
@options.job
@click.option("--hrv", is_flag=True, help="Add a column for each measure of heart rate variability.")
@click.option("--jobs", type=click.IntRange(1), help="Recordings at once.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def batch(folder: Path, out: Path, hrv: bool, jobs: int | None, scheduler: str | None, **job_options: Any) -> None:
    """Analyse every recording in FOLDER (or a zip), one row each. Run it again to resume."""
    from afib.batch import grouping, results, running
    from afib.io.stages import collect_files

    job, source = replace(options.make_job(**job_options), with_hrv=hrv), collect_files.open_collection(folder)
    job.check()
    inside = out.resolve().is_relative_to(folder.resolve())
    recordings = grouping.recordings(source, out.resolve().relative_to(folder.resolve()).as_posix() if inside else "")
    if not recordings:
        raise AfibError(f"There are no recordings in {quoted(folder, 200)}. Check the path.")
    try:
        done = results.finished(out, job.fingerprint, running.columns(job))
        with running.on_cluster(scheduler) if scheduler else nullcontext():
            rows = results.write(
                out,
                done,
                running.rows(source, results.pending(recordings, done), job, jobs or -1),
                running.columns(job),
            )
    except OSError as error:
        raise AfibError(f"Cannot write {quoted(out, 200)}: {error.strerror}. Choose another path.") from None
    except KeyboardInterrupt:
        raise AfibError(f"Interrupted. The finished rows are in {out}; run the same command to resume.") from None
    counts = Counter(row["verdict"] or "failed" for row in rows)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
    click.echo(f"Wrote {len(rows)} rows to {out} ({len(done)} kept from before): {summary}.")
    if flagged := sum(bool(row["findings"]) for row in rows):
        click.echo(f"{flagged} of them have findings besides AF: see that column.")
    sys.exit(int("failed" in counts))
