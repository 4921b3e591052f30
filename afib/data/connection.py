"""Connections for downloads: kept open between files, checked by the system's trust store, and paused on request."""

import math
import re
import ssl
import time
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from afib.common import progress
from afib.data import PAUSE_LABEL
from afib.errors import format_count

_CONNECT_TIMEOUT_S = 10
_READ_TIMEOUT_S = 30  # without any more bytes
_PAUSES_S = (2, 4, 8, 60)  # after each refusal in turn, where the server names no time
_MAX_WAIT_S = 120  # a longer pause is reported, and not sat out
# By host, on the monotonic clock. Servers count the requests of a whole computer, so all downloads share this.
_paused_until_s: dict[str, float] = {}


class DownloadError(Exception):
    """What a server did, as the rest of a sentence that starts with its name, and any advice for that cause."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause)
        self.advice = advice


class _SystemTrustAdapter(HTTPAdapter):
    """Trust the operating system's certificate authorities, such as a hospital's, beside those that requests has."""

    def __init__(self) -> None:
        self._context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().__init__()

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        """requests asks this for direct connections and for those through a proxy."""
        host, pool_options = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool_options, "ssl_context": self._context}


def open_session() -> requests.Session:
    session = requests.Session()
    session.mount("https://", _SystemTrustAdapter())
    return session


def request(session: requests.Session, url: str, *, allow_redirects: bool) -> requests.Response:
    """Start a download. While the server asks for a pause, with status 429 or `Retry-After`, wait and ask again."""
    host = urlsplit(url).netloc
    timeouts_s = _CONNECT_TIMEOUT_S, _READ_TIMEOUT_S
    for default_pause_s in _PAUSES_S:
        _wait_for(host)
        response = session.get(url, stream=True, timeout=timeouts_s, allow_redirects=allow_redirects)
        pause_s = _parse_retry_after(response)
        if not (response.status_code == 429 or (response.status_code == 503 and pause_s is not None)):
            return response
        response.close()
        _paused_until_s[host] = time.monotonic() + (default_pause_s if pause_s is None else pause_s)
    raise _describe_pause(host)


def _parse_retry_after(response: requests.Response) -> float | None:
    with suppress(InvalidHeader, ValueError, OverflowError):
        return Retry().parse_retry_after(response.headers.get("Retry-After", ""))
    return None


def _get_remaining_pause_s(host: str) -> int:
    return math.ceil(max(_paused_until_s.get(host, 0) - time.monotonic(), 0))


def _wait_for(host: str) -> None:
    wait_s = _get_remaining_pause_s(host)
    if wait_s > _MAX_WAIT_S:
        raise _describe_pause(host)
    for _ in progress.track(range(wait_s), PAUSE_LABEL, wait_s):
        time.sleep(1)


def _describe_pause(host: str) -> DownloadError:
    minutes = max(math.ceil(_get_remaining_pause_s(host) / 60), 1)
    return DownloadError(
        "has too many requests, and asks for a pause", f"Wait {format_count(minutes, 'minute')}, and try again."
    )


def describe_failure(error: requests.RequestException) -> DownloadError:
    if certificate_error := _find_certificate_error(error):
        return _describe_certificate(getattr(certificate_error, "verify_message", None) or str(certificate_error))
    if isinstance(error, requests.exceptions.SSLError):
        return DownloadError(
            "did not set up an encrypted connection",
            "A firewall or a proxy may be in the way. Ask your IT department, or try again on another network.",
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return DownloadError(
            "could not be reached through the proxy", "Check the proxy's settings or HTTPS_PROXY, and try again."
        )
    if isinstance(error, requests.Timeout):
        return DownloadError("did not answer in time")
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return DownloadError("broke off")
    return DownloadError("could not be reached")


def _find_certificate_error(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error


def _describe_certificate(reason: str) -> DownloadError:
    """The reason is in the words of OpenSSL, Windows or macOS, and is always passed on."""
    reason = reason.rstrip(".")
    if re.search("expired|not yet valid|validity period", reason):
        return DownloadError(
            f"sent a certificate that is not valid today ({reason})", "Check this computer's date, and try again."
        )
    if re.search("mismatch|does not match", reason):
        return DownloadError(
            f"sent a certificate for another name ({reason})",
            "If this network has a sign-in page, sign in with a browser, and try again.",
        )
    return DownloadError(
        f"sent a certificate that this computer does not trust ({reason})",
        "A hospital's network may use its own certificate authority. Ask your IT department to add it to this "
        "computer's trust store, or set REQUESTS_CA_BUNDLE to its PEM file, and try again.",
    )
