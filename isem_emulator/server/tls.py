"""The server's side of TLS, from a folder that `isem certs` wrote."""

import ssl
from pathlib import Path

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath


def server_context(folder: FilePath) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.verify_mode = ssl.CERT_REQUIRED
    path = Path(folder, "ca.pem")
    try:
        context.load_verify_locations(path)
        path = Path(folder, "server.pem")
        # With no password given, OpenSSL would ask for one at the terminal.
        context.load_cert_chain(path, password="")
    except OSError as error:
        cause = "not a usable PEM file" if isinstance(error, ssl.SSLError) else error.strerror
        raise SetupError(f"{path}: {cause}; `isem certs {folder}` makes the files") from None
    return context
