"""Fetch listed files, and check each against its checksum."""

import hashlib
import math
import os
import time
from pathlib import Path
from urllib.parse import urlsplit

import requests

from afib.common import progress
from afib.data import connection
from afib.data.catalogue import PublishedFile
from afib.data.connection import DownloadError
from afib.errors import AfibError, quoted

_MAX_DOWNLOAD_S = 600  # for one file; the largest has 4 MB
_CHUNK_BYTES = 2**14


class Downloader:
    """Fetches files over one connection to each host. A host that has failed is asked last from then on."""

    def __init__(self) -> None:
        self._session = connection.open_session()
        self._failed_hosts: set[str] = set()

    def close(self) -> None:
        self._session.close()

    def fetch(self, set_name: str, file: PublishedFile, folder: Path) -> Path:
        """Download a file into `folder`. Its URLs are tried in turn; with `AFIB_MIRROR`, only that one is."""
        mirror = os.environ.get("AFIB_MIRROR", "").rstrip("/")
        urls = (f"{mirror}/{set_name}/{file.name}",) if mirror else file.urls
        failures = []
        for url in sorted(urls, key=lambda url: _format_host(url) in self._failed_hosts):
            try:
                content = self._download(file, url, allow_redirects=not mirror)
            except DownloadError as error:
                failures.append((_format_host(url), error))
                self._failed_hosts.add(_format_host(url))
            else:
                (folder / file.name).write_bytes(content)
                return folder / file.name
        causes = "; ".join(f"{host} {error}" for host, error in failures)
        advice = " ".join(dict.fromkeys(error.advice for _, error in failures if error.advice))
        advice = advice or f"Check {'AFIB_MIRROR' if mirror else 'the internet connection'}, and try again."
        raise AfibError(f"{set_name}/{file.name} was not downloaded: {causes}. Nothing of it was kept. {advice}")

    def _download(self, file: PublishedFile, url: str, *, allow_redirects: bool) -> bytes:
        try:
            with connection.request(self._session, url, allow_redirects=allow_redirects) as response:
                content = _read_body(file, response)
        except requests.RequestException as error:
            raise connection.describe_failure(error) from None
        except ValueError:
            raise DownloadError("is not a valid address") from None
        except OSError as error:  # requests raises this for a bundle of certificates that is not there
            raise DownloadError(f"was not asked ({error})", "Check REQUESTS_CA_BUNDLE, and try again.") from None
        if hashlib.sha256(content).hexdigest() != file.sha256:
            raise DownloadError("sent a damaged file: its checksum is wrong")
        return content


def _format_host(url: str) -> str:
    try:
        return urlsplit(url).hostname or quoted(url)
    except ValueError:
        return quoted(url)


def _read_body(file: PublishedFile, response: requests.Response) -> bytes:
    """Return what a server sends, up to the listed size."""
    if response.status_code != 200:
        raise DownloadError(f"answered with HTTP status {response.status_code}")
    deadline = time.monotonic() + _MAX_DOWNLOAD_S
    chunk_count = math.ceil(file.size_bytes / _CHUNK_BYTES)
    content = bytearray()
    for chunk in progress.track(response.iter_content(_CHUNK_BYTES), file.name, chunk_count):
        content += chunk
        if len(content) > file.size_bytes:
            raise DownloadError(f"sent more than the file's {file.size_bytes:,} bytes")
        if time.monotonic() > deadline:
            raise DownloadError("was too slow")
    return bytes(content)
