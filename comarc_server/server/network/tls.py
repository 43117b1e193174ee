"""The server's certificate and key."""

from pathlib import Path

from OpenSSL import SSL
from twisted.internet.ssl import CertificateOptions, TLSVersion

from comarc_server.settings.file import SettingsError
from comarc_server.settings.server import ServerSettings


def tls_options(settings: ServerSettings) -> CertificateOptions:
    """TLS 1.2 or later, with Twisted's choice of ciphers."""
    certificate, key = settings.certificate_file, settings.key_file or settings.certificate_file
    for path in (certificate, key):
        Path(path).read_bytes()  # OpenSSL would not say which file, or why
    options = CertificateOptions(raiseMinimumTo=TLSVersion.TLSv1_2)
    context = options.getContext()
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
