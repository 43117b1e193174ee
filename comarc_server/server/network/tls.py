"""TLS: the server's certificate and key, the choice of a protocol, and why a handshake failed."""

from pathlib import Path
from typing import Any

from OpenSSL import SSL
from twisted.internet.ssl import CertificateOptions, TLSVersion

from comarc_server.settings.file import SettingsError
from comarc_server.settings.server import ServerSettings

ALPN_PROTOCOLS = (b"http/1.1", b"http/1.0")


def tls_options(settings: ServerSettings) -> CertificateOptions:
    """Read the certificate and its key, for TLS 1.2 or later with Twisted's choice of ciphers."""
    certificate, key = settings.certificate_file, settings.key_file or settings.certificate_file
    for path in (certificate, key):
        Path(path).read_bytes()  # OpenSSL would not say which file, or why
    options = CertificateOptions(raiseMinimumTo=TLSVersion.TLSv1_2)
    context = options.getContext()
    context.set_alpn_select_callback(_choose_protocol)
    context.set_passwd_cb(lambda *_: b"")  # never ask at the terminal
    try:
        context.use_certificate_chain_file(certificate)
    except SSL.Error as error:
        raise SettingsError(f"{certificate}: is not a PEM certificate (server.certificate_file)") from error
    try:
        context.use_privatekey_file(key)
        context.check_privatekey()
    except SSL.Error as error:
        raise SettingsError(
            f"{key}: is not this certificate's unencrypted PEM key (server.key_file)"
        ) from error
    return options


def explain_failed_handshake(connection: SSL.Connection, error: BaseException | None) -> str | None:
    """Return why a connection ended before its handshake was complete, or None if it was complete.

    The cause is in OpenSSL's words, such as "no shared cipher", which an operator can look up.
    """
    if connection.get_peer_finished():
        return None
    match error:
        case SSL.Error(args=[[*_, (_, _, str(reason))]]):
            return reason
    return "the connection ended during the handshake"


def _choose_protocol(connection: SSL.Connection, offered: list[bytes]) -> Any:
    """Answer a client's ALPN offer (RFC 7301).

    Twisted's own callback ends the handshake if nothing matches. Ours goes on with no protocol named,
    because Z39.50 has no ALPN name, and the first byte shows what the client speaks.
    """
    for protocol in ALPN_PROTOCOLS:
        if protocol in offered:
            return protocol
    return SSL.NO_OVERLAPPING_PROTOCOLS
