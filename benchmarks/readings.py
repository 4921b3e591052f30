"""Count wrong readings and questions for real signals without names: ``python -m benchmarks.readings``."""

from collections import Counter, defaultdict
from typing import Literal

import click

from afib.errors import AfibError
from afib.io import pipeline
from afib.io.contents import Contents, Table
from afib.io.options import ReadOptions
from benchmarks import unnamed_signals
from benchmarks.unnamed_signals import Unnamed

Outcome = Literal["right", "question", "wrong"]
_MAX_DURATION_ERROR = 0.05  # beyond which beats were lost or invented


def judge(case: Unnamed) -> Outcome:
    """Read the numbers as a file without a header. A refusal counts as a question."""
    columns = {f"column {number}": values for number, values in enumerate(case.values.astype(float), 1)}
    contents = Contents(tables=[Table("numbers.txt", columns, has_header=False)])
    try:
        recording = pipeline.build_recording("numbers.txt", contents, ReadOptions(fs=case.fs), lambda _: "")
    except AfibError:
        return "question"
    if recording.signal != case.signal:
        return "wrong"
    if case.duration_s and abs(recording.duration_s / case.duration_s - 1) > _MAX_DURATION_ERROR:
        return "wrong"
    return "right"


@click.command()
@click.option("--held-out", is_flag=True, help="Use the held-out people. Never tune on these.")
@click.option("--records", default=30, show_default=True, help="How many records of each data set.")
@click.option("--draws", default=6, show_default=True, help="How many versions of each record, roughly.")
@click.option("--list-wrong", is_flag=True, help="Name each case that was read wrongly.")
def main(held_out: bool, records: int, draws: int, list_wrong: bool) -> None:
    """Print a Markdown table of the outcomes by kind. It needs the data sets under AFIB_DATA."""
    counts: dict[str, Counter[Outcome]] = defaultdict(Counter)
    for case in unnamed_signals.generate(held_out=held_out, records=records, draws=draws):
        outcome = judge(case)
        counts[case.kind][outcome] += 1
        if case.kind.startswith("Intervals"):
            counts["Intervals, all"][outcome] += 1
        if list_wrong and outcome == "wrong":
            click.echo(f"{case.kind}: {case.origin}", err=True)
    click.echo("| The numbers are | Files | Read rightly | Question | Read wrongly |\n| --- | --- | --- | --- | --- |")
    for kind, count in sorted(counts.items()):
        questions = f"{count['question']} ({count['question'] / count.total():.1%})"
        click.echo(f"| {kind} | {count.total()} | {count['right']} | {questions} | {count['wrong']} |")


if __name__ == "__main__":
    main()
