"""Certificates for localhost, made when a test needs them."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

SIGNS_CERTIFICATES = x509.KeyUsage(
    digital_signature=True, key_cert_sign=True, crl_sign=True, content_commitment=False, key_encipherment=False,
    data_encipherment=False, key_agreement=False, encipher_only=False, decipher_only=False,
)  # fmt: skip


class Certificate:
    """A new key and its certificate. Without an issuer it signs itself."""

    def __init__(self, name, issuer=None, *, is_authority=False, key_usage=True):
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name.from_rfc4514_string(f"CN={name}")
        issuer, public_key = issuer or self, self.key.public_key()
        now, day = datetime.now(UTC), timedelta(days=1)
        builder = (
            x509.CertificateBuilder(issuer.name, self.name, public_key, x509.random_serial_number(), now - day, now + day)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(public_key), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer.key.public_key()), critical=False)
        )  # fmt: skip
        if is_authority:
            builder = builder.add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
            if key_usage:
                builder = builder.add_extension(SIGNS_CERTIFICATES, critical=True)
        else:
            builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
        self.pem = builder.sign(issuer.key, hashes.SHA256()).public_bytes(Encoding.PEM)
        self.key_pem = self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def self_signed(path):
    """Write a certificate and its key to one PEM file."""
    certificate = Certificate("localhost")
    path.write_bytes(certificate.pem + certificate.key_pem)


def write_chain(folder):
    """Write `fullchain.pem` and `privkey.pem` as an authority issues them, and its `root.pem`."""
    root = Certificate("Test root", is_authority=True)
    intermediate = Certificate("Test intermediate", root, is_authority=True)
    own = Certificate("localhost", intermediate)
    (folder / "root.pem").write_bytes(root.pem)
    (folder / "fullchain.pem").write_bytes(own.pem + intermediate.pem)
    (folder / "privkey.pem").write_bytes(own.key_pem)
