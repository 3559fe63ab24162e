"""A test authority, and the certificates that it gives the server, the operator and users."""

import os
from collections.abc import Iterable, Iterator
from datetime import timedelta
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from isem_emulator.core.clock import Clock
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import read_bytes

# Java cannot read a PKCS#12 file without a password, and this is the one that its users know.
P12_PASSWORD = "changeit"
_LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")
# The longest that Apple's systems accept of a server.
_LIFE = timedelta(days=825)
_AUTHORITY_LIFE = timedelta(days=7300)
_RENEWED_BEFORE_END = timedelta(days=30)
# The identifier, in DER, of the encryption that release 0.1.0 gave its PKCS#12 files.
_PBES2 = bytes.fromhex("06092a864886f70d01050d")


class _Identity(NamedTuple):
    key: rsa.RSAPrivateKey
    certificate: x509.Certificate

    def key_pem(self) -> bytes:
        plain = serialization.NoEncryption()
        return self.key.private_bytes(Encoding.PEM, serialization.PrivateFormat.PKCS8, plain)

    def pem(self) -> bytes:
        return self.key_pem() + self.certificate.public_bytes(Encoding.PEM)

    def p12(self, name: str, authority: x509.Certificate) -> bytes:
        # Mono cannot read AES here, and the password is no secret anyway.
        locked = (
            serialization.PrivateFormat.PKCS12.encryption_builder()
            .key_cert_algorithm(pkcs12.PBES.PBESv1SHA1And3KeyTripleDESCBC)
            .hmac_hash(hashes.SHA1())
            .kdf_rounds(2048)
            .build(P12_PASSWORD.encode())
        )
        return pkcs12.serialize_key_and_certificates(
            name.encode(), self.key, self.certificate, [authority], locked
        )


def write_certificates(folder: Path, users: Iterable[str], hosts: Iterable[str] = ()) -> list[Path]:
    """Writes what the folder lacks or what is about to expire; returns the files written.

    `users` are common names, USER@PARTICIPANT. `hosts` are the server's names besides loopback's.
    """
    files = dict(_missing(folder, users, hosts))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            _write(folder / name, content, 0o644 if name == "ca.pem" else 0o600)
    except OSError as error:
        raise SetupError(
            f"{error.filename or folder}: cannot be written: {error.strerror}"
        ) from None
    return [folder / name for name in files]


def _missing(
    folder: Path, users: Iterable[str], hosts: Iterable[str]
) -> Iterator[tuple[str, bytes]]:
    if (folder / "ca.pem").exists():
        authority = _read(folder / "ca.key", folder / "ca.pem")
    else:
        authority = _issue("isem-emulator test authority", None)
        yield "ca.key", authority.key_pem()
        yield "ca.pem", authority.certificate.public_bytes(Encoding.PEM)

    names = [_general_name(host) for host in (*_LOCAL_NAMES, *hosts)]
    server = _current(folder / "server.pem", authority)
    known = _server_names(server.certificate) if server else []
    if not set(names) <= set(known):
        yield "server.pem", _issue("localhost", authority, dict.fromkeys(known + names)).pem()

    for name in dict.fromkeys(("operator", *users)):
        kept = _current(folder / f"{name}.pem", authority)
        identity = kept or _issue(name, authority)
        if not kept:
            yield f"{name}.pem", identity.pem()
        if not (kept and _is_portable(folder / f"{name}.p12")):
            yield f"{name}.p12", identity.p12(name, authority.certificate)


def _is_portable(p12: Path) -> bool:
    return p12.exists() and _PBES2 not in read_bytes(p12)


def _read(key_path: Path, certificate_path: Path) -> _Identity:
    path = key_path
    try:
        key = serialization.load_pem_private_key(read_bytes(path), None)
        path = certificate_path
        certificate = x509.load_pem_x509_certificate(read_bytes(path))
        if isinstance(key, rsa.RSAPrivateKey) and key.public_key() == certificate.public_key():
            return _Identity(key, certificate)
    except (ValueError, TypeError):
        pass
    raise SetupError(f"{path}: not as `isem certs` wrote it; move it away, or use a new folder")


def _current(path: Path, authority: _Identity) -> _Identity | None:
    if not path.exists():
        return None
    identity = _read(path, path)
    if identity.certificate.issuer != authority.certificate.subject:
        raise SetupError(f"{path}: from another authority; move it away, or use a new folder")
    lasts = identity.certificate.not_valid_after_utc - Clock().now() > _RENEWED_BEFORE_END
    return identity if lasts else None


def _issue(
    name: str, authority: _Identity | None, server_names: Iterable[x509.GeneralName] = ()
) -> _Identity:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    key_id = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
    # An authority's name is its own, so that two of them can be told apart in one trust store.
    subject = _subject(name if authority else f"{name} {key_id.digest[:4].hex()}")
    signer, now = authority.key if authority else key, Clock().now()
    builder = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(authority.certificate.subject if authority else subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now - timedelta(days=1) + (_LIFE if authority else _AUTHORITY_LIFE))
        .add_extension(x509.BasicConstraints(not authority, None if authority else 0), True)
        .add_extension(_key_usage(signs_certificates=not authority), True)
        .add_extension(key_id, False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), False
        )
    )
    if server_names := list(server_names):
        builder = builder.add_extension(x509.SubjectAlternativeName(server_names), False)
    if authority:
        use = ExtendedKeyUsageOID.SERVER_AUTH if server_names else ExtendedKeyUsageOID.CLIENT_AUTH
        builder = builder.add_extension(x509.ExtendedKeyUsage([use]), False)
    return _Identity(key, builder.sign(signer, hashes.SHA256()))


def _subject(name: str) -> x509.Name:
    try:
        return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    except ValueError:
        raise SetupError(f"{name} is too long for a certificate's common name") from None


def _key_usage(*, signs_certificates: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        content_commitment=False,
        key_encipherment=not signs_certificates,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=signs_certificates,
        crl_sign=signs_certificates,
        encipher_only=False,
        decipher_only=False,
    )


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _server_names(certificate: x509.Certificate) -> list[x509.GeneralName]:
    values = (extension.value for extension in certificate.extensions)
    return [name for v in values if isinstance(v, x509.SubjectAlternativeName) for name in v]


def _write(path: Path, content: bytes, mode: int) -> None:
    draft = path.with_name(f"{path.name}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(content)
    draft.replace(path)
