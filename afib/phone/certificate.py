"""HTTPS for the listener. Browsers give motion only to a page that came over it."""

import ipaddress
import secrets
import ssl
import tempfile
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from afib.errors import AfibError, quoted

_VALIDITY = timedelta(days=365)  # iOS refuses one of over 825 days


def load_ssl_context(certificate_path: str, key_path: str | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate_path, key_path, password="")  # or OpenSSL would ask at the terminal
    except OSError as error:
        raise AfibError(
            f"The certificate {quoted(certificate_path, 200)} cannot be used: {error.strerror}. "
            "AFIB_PHONE_CERT and AFIB_PHONE_KEY must name PEM files without a password."
        ) from None
    return context


@cache
def make_self_signed_context(host: str) -> ssl.SSLContext:
    """Make a certificate, once for each address, so that a phone is warned only once."""
    key = ec.generate_private_key(ec.SECP256R1())
    now = datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "afib recorder")])
    try:
        alternative_name: x509.GeneralName = x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        alternative_name = x509.DNSName(host.encode("idna").decode())
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _VALIDITY)
        .add_extension(x509.SubjectAlternativeName([alternative_name]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    # Python loads a key only from a file. So it passes through one, under a password that never leaves memory.
    password, pem = secrets.token_hex().encode(), serialization.Encoding.PEM
    encrypted_key = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(password)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "listener.pem"
        path.write_bytes(encrypted_key + certificate.public_bytes(pem))
        context.load_cert_chain(path, password=password)
    return context
