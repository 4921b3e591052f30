"""Fetch one listed file, and check it against its checksum."""

import logging
import os
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import pooch
import requests

from afib.common import progress
from afib.data.catalogue import Source
from afib.errors import AfibError, quoted

_WAIT_S = 10, 30  # to connect, and for more bytes
_LONGEST_S = 600  # for one file; the largest has 4 MB
_CHUNK = 2**14

pooch.get_logger().setLevel(logging.WARNING)


class _WrongFileError(Exception):
    """An address answered, but not with the listed file."""


def fetch(data_set: str, source: Source, folder: Path) -> Path:
    """Return the file, in `folder`. Its addresses are tried in order; with `AFIB_MIRROR`, only that one is."""
    mirror, failures = os.environ.get("AFIB_MIRROR", "").rstrip("/"), []
    for address in [f"{mirror}/{data_set}/{source.name}"] if mirror else source.addresses:
        downloader = partial(_stream, source, redirects=not mirror)
        try:
            return Path(pooch.retrieve(address, f"sha256:{source.sha256}", source.name, folder, None, downloader))
        except _WrongFileError as error:
            why = str(error)
        except requests.Timeout:
            why = "did not answer in time"
        except requests.exceptions.ChunkedEncodingError:
            why = "broke off"
        except requests.RequestException:
            why = "could not be reached"
        except ValueError:  # pooch's word for another checksum
            why = "sent a damaged file: its checksum is wrong"
        failures.append(f"{_host(address)} {why}")
    advice = "Check AFIB_MIRROR, and try again." if mirror else "Check the internet connection, and try again."
    raise AfibError(
        f"{data_set}/{source.name} was not downloaded: {'; '.join(failures)}. Nothing of it was kept. {advice}"
    )


def _host(address: str) -> str:
    try:
        return urlsplit(address).hostname or quoted(address)
    except ValueError:
        return quoted(address)


def _stream(source: Source, address: str, path: str, _: object, *, redirects: bool) -> None:
    """Write what an address sends, up to the listed size."""
    deadline = time.monotonic() + _LONGEST_S
    with requests.get(address, stream=True, timeout=_WAIT_S, allow_redirects=redirects) as reply:
        if reply.status_code != 200:
            raise _WrongFileError(f"answered with HTTP status {reply.status_code}")
        with Path(path).open("wb") as file:
            for chunk in progress.track(reply.iter_content(_CHUNK), source.name, -(-source.size // _CHUNK)):
                if file.tell() + len(chunk) > source.size:
                    raise _WrongFileError(f"sent more than the file's {source.size:,} bytes")
                if time.monotonic() > deadline:
                    raise _WrongFileError("was too slow")
                file.write(chunk)
