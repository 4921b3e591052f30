"""`afib app`."""

import ctypes
import os
import platform

import click

from afib.common.paths import APP_ROOT

_M_ARENA_MAX = -8  # glibc's `mallopt` parameter for the largest number of heaps
_ALL_ADDRESSES = ("0.0.0.0", "::")


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="Port to listen on.  [default: 8501 or the next free one]")
@click.option("--address", help="Address to listen on.  [default: localhost]")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(port: int | None, address: str | None, no_browser: bool) -> None:
    """Open the notebook in a browser."""
    # Visitors already run side by side; threads inside each small matrix product would only get in their way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if platform.libc_ver()[0] == "glibc":
        # Each rerun is a new thread. With a heap for each, what one visitor frees would be of no use to the next.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    from streamlit.web import cli

    from afib.ui.shared import own_address

    own_address.stop_outside_lookups()
    # Streamlit reads .streamlit/config.toml beside the script, wherever the command is run from.
    arguments = ["run", str(APP_ROOT / "app.py")]
    if port:
        arguments.append(f"--server.port={port}")
    if address:
        arguments.append(f"--server.address={address}")
        if "STREAMLIT_BROWSER_SERVER_ADDRESS" not in os.environ:
            shown_address = own_address.find_local_address() if address in _ALL_ADDRESSES else address
            arguments.append(f"--browser.serverAddress={shown_address or 'localhost'}")
    if no_browser:
        arguments.append("--server.headless=true")
    cli.main(arguments, prog_name="streamlit")
