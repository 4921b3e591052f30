"""`afib record`."""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from afib.cli.analyze import format_result
from afib.errors import AfibError, quoted

if TYPE_CHECKING:
    from afib.phone.network import ListenerConfig
    from afib.phone.session import PhoneSession

_POLL_INTERVAL_S = 0.1
_CONFIRMATION_TIMEOUT_S = 10  # for the phone to confirm that it has its verdict


@click.command()
@click.option("--seconds", type=click.IntRange(20, 600), default=60, show_default=True, help="How long to record.")
@click.option("--address", metavar="HOST", help="Address to listen on, for the code.  [default: Wi-Fi, or else wired]")
@click.option("--port", type=click.IntRange(0, 65535), help="Port to listen on.  [default: a free one]")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Save the recording as this new CSV file.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
def record(seconds: int, address: str | None, port: int | None, out: Path | None, as_json: bool) -> None:
    """Record with a phone's browser, and give the verdict. This opens a port on the local network."""
    from afib.batch.job import Job
    from afib.phone import samples
    from afib.phone.listener import Listener
    from afib.phone.network import ListenerConfig
    from afib.phone.session import PhoneSession

    if out is not None:
        _check_output_path(out)
    config = ListenerConfig.from_environment()
    listener = Listener(replace(config, host=address or config.host, port=config.port if port is None else port))
    session = listener.open(PhoneSession(seconds))
    try:
        _print_instructions(session, listener.config)
        _wait_for_recording(session)
        if session.judged_recording is None:
            raise AfibError("No recording came before the code expired. Run the command again for a new one.")
        content = samples.to_csv(session.judged_recording.rows())
        try:
            if out is not None:
                out.write_bytes(content)
        except OSError as error:
            raise AfibError(f"Cannot write {quoted(out, 200)}: {error.strerror}. Save it from the phone.") from None
        finally:
            session.closed.wait(_CONFIRMATION_TIMEOUT_S)
        analysis = Job().run({samples.FILE_NAME: content}, str(out or samples.FILE_NAME))
        click.echo(json.dumps(analysis.to_dict()) if as_json else format_result(analysis))
    finally:
        session.closed.set()
        listener.stopped.wait(_CONFIRMATION_TIMEOUT_S)


def _wait_for_recording(session: "PhoneSession") -> None:
    was_unreadable = False
    while session.judged_recording is None and not session.closed.wait(_POLL_INTERVAL_S):
        is_unreadable = session.awaits_retry
        if is_unreadable and not was_unreadable:
            click.echo("The recording is unreadable. The phone says why, and offers to record again.", err=True)
        was_unreadable = is_unreadable


def _check_output_path(out: Path) -> None:
    """Refuse now what would lose a recording later."""
    if out.is_file() and out.stat().st_size:
        raise AfibError(f"{quoted(out, 200)} exists, and a recording cannot be made again. Choose another name.")
    if not (out.parent.is_dir() and os.access(out.parent, os.W_OK)):
        raise AfibError(f"Cannot write {quoted(out, 200)}: its folder is missing or read-only. Choose another path.")


def _print_instructions(session: "PhoneSession", config: "ListenerConfig") -> None:
    import segno

    from afib.phone import instructions
    from afib.phone.addresses import DOUBTFUL_ADDRESS_ADVICE

    click.echo(f"Scan the code with the phone's camera, or open this link on it:\n{session.link}", err=True)
    segno.make_qr(session.link).terminal(sys.stderr, compact=sys.stderr.encoding.lower().startswith("utf"), border=2)
    lines = [instructions.describe_open_port(session, config)]
    choices = config.list_choices()
    if len(choices) > 1:
        lines.append(
            "This computer has several addresses, and the code holds the first. To use another, run again with:"
        )
        lines += [f"  --address {address.label}" for address in choices]
    if choices and choices[0].is_doubtful:
        lines.append(DOUBTFUL_ADDRESS_ADVICE)
    if config.is_self_signed:
        steps = (
            f"in {name} tap {first}, then {second}" for name, (first, second) in instructions.WARNING_STEPS.items()
        )
        lines.append(f"{instructions.WARNING_EXPLANATION} If the address is the one above, go on: {'; '.join(steps)}.")
    click.echo("\n".join([*lines, instructions.NETWORK_HELP, "Waiting for the phone. Ctrl+C stops."]), err=True)
