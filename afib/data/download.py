"""Fetch one listed file, and check it against its checksum."""

import logging
import math
import os
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import pooch
import requests

from afib.common import progress
from afib.data.catalogue import PublishedFile
from afib.errors import AfibError, quoted

_CONNECT_TIMEOUT_S = 10
_READ_TIMEOUT_S = 30  # without any more bytes
_MAX_DOWNLOAD_S = 600  # for one file; the largest has 4 MB
_CHUNK_BYTES = 2**14

pooch.get_logger().setLevel(logging.WARNING)


class _WrongFileError(Exception):
    """A server answered, but not with the listed file."""


def fetch(set_name: str, file: PublishedFile, folder: Path) -> Path:
    """Download a file into `folder`. Its URLs are tried in order; with `AFIB_MIRROR`, only that one is."""
    mirror = os.environ.get("AFIB_MIRROR", "").rstrip("/")
    urls = (f"{mirror}/{set_name}/{file.name}",) if mirror else file.urls
    downloader = partial(_stream_to_path, file, allow_redirects=not mirror)
    failures = []
    for url in urls:
        try:
            return Path(pooch.retrieve(url, f"sha256:{file.sha256}", file.name, folder, downloader=downloader))
        except _WrongFileError as error:
            cause = str(error)
        except requests.Timeout:
            cause = "did not answer in time"
        except requests.exceptions.ChunkedEncodingError:
            cause = "broke off"
        except requests.RequestException:
            cause = "could not be reached"
        except ValueError:  # pooch raises this for a wrong checksum
            cause = "sent a damaged file: its checksum is wrong"
        failures.append(f"{_format_host(url)} {cause}")
    advice = "Check AFIB_MIRROR, and try again." if mirror else "Check the internet connection, and try again."
    raise AfibError(
        f"{set_name}/{file.name} was not downloaded: {'; '.join(failures)}. Nothing of it was kept. {advice}"
    )


def _format_host(url: str) -> str:
    try:
        return urlsplit(url).hostname or quoted(url)
    except ValueError:
        return quoted(url)


def _stream_to_path(file: PublishedFile, url: str, path: str, _pooch: object, *, allow_redirects: bool) -> None:
    """Write what a server sends, up to the listed size."""
    deadline = time.monotonic() + _MAX_DOWNLOAD_S
    timeouts_s = _CONNECT_TIMEOUT_S, _READ_TIMEOUT_S
    with requests.get(url, stream=True, timeout=timeouts_s, allow_redirects=allow_redirects) as response:
        if response.status_code != 200:
            raise _WrongFileError(f"answered with HTTP status {response.status_code}")
        chunk_count = math.ceil(file.size_bytes / _CHUNK_BYTES)
        with Path(path).open("wb") as output:
            for chunk in progress.track(response.iter_content(_CHUNK_BYTES), file.name, chunk_count):
                if output.tell() + len(chunk) > file.size_bytes:
                    raise _WrongFileError(f"sent more than the file's {file.size_bytes:,} bytes")
                if time.monotonic() > deadline:
                    raise _WrongFileError("was too slow")
                output.write(chunk)
