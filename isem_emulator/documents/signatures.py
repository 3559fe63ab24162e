"""The vendor's signature: RSA PKCS#1 v1.5 with SHA-256, over a document in C14N or as sent."""

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey, RSAPublicKey
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from lxml import etree

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.documents.parsing import parse


class Signer:
    def __init__(self, pem: FilePath) -> None:
        try:
            key = load_pem_private_key(read_bytes(pem), password=None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, RSAPrivateKey):
            raise SetupError(f"{pem}: signing needs an RSA key in PEM form, with no password")
        self._key = key

    def sign(self, document: bytes) -> bytes:
        return self._key.sign(_canonical(document), PKCS1v15(), SHA256())


def is_signed(content: bytes, signature: bytes, certificate: bytes) -> bool:
    """Whether the key of this DER certificate made the signature."""
    key = x509.load_der_x509_certificate(certificate).public_key()
    if not isinstance(key, RSAPublicKey):
        return False
    return _verifies(key, signature, content) or _verifies(key, signature, _canonical(content))


def _verifies(key: RSAPublicKey, signature: bytes, content: bytes) -> bool:
    try:
        key.verify(signature, content, PKCS1v15(), SHA256())
    except InvalidSignature:
        return False
    return True


def _canonical(document: bytes) -> bytes:
    """Inclusive C14N with comments. What has no such form stays as it is."""
    try:
        tree = parse(document, comments=True).getroottree()
        return etree.tostring(tree, method="c14n", exclusive=False, with_comments=True)
    except (InvalidDocumentError, etree.C14NError):
        return document
