"""The two servers as processes, and a load generator that does next to nothing."""

import json
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from benchmarks.workloads import REAL_DAY, open_at

ISEM = str(Path(sys.executable).with_name("isem"))
_START_SECONDS = 60
_LENGTH = re.compile(rb"(?i)\r\ncontent-length: *(\d+)")


class Server:
    """One kept-alive connection to a process that was started at `began`."""

    def __init__(self, pid: int, connection: socket.socket, began: float) -> None:
        self._pid, self._connection, self.began = pid, connection, began

    def post(self, body: bytes) -> bytes:
        reply = self.exchange(body, "/market")
        if b' invalid="0"' not in reply or b' valid="0"' in reply:
            raise RuntimeError(f"a request was not accepted: {reply[:2000]!r}")
        return reply

    def exchange(self, body: bytes, path: str) -> bytes:
        head = f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: text/xml\r\n".encode()
        self._connection.sendall(b"%bContent-Length: %d\r\n\r\n%b" % (head, len(body), body))
        data = bytearray(self._receive())
        while (end := data.find(b"\r\n\r\n")) < 0:
            data += self._receive()
        length = _LENGTH.search(data, 0, end)
        if length is None:
            raise RuntimeError(f"the reply has no Content-Length: {data[:end]!r}")
        size = end + 4 + int(length[1])
        while len(data) < size:
            data += self._receive()
        return bytes(data[end + 4 :])

    def seconds_for(self, bodies: Iterable[bytes]) -> float:
        began = time.perf_counter()
        for body in bodies:
            self.post(body)
        return time.perf_counter() - began

    def mebibytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self._pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1024

    def _receive(self) -> bytes:
        if data := self._connection.recv(1 << 18):
            return data
        raise RuntimeError("the server closed the connection")


def ours(registry: Path, db: Path) -> list[str]:
    now = open_at(REAL_DAY).isoformat()
    return [ISEM, "serve", "--registry", str(registry), "--db", str(db), "--now", now]


def wiremock(jar: Path, folder: Path, reply: bytes) -> list[str]:
    """With its defaults, and one stub that an XPath picks."""
    stub = {
        "request": {
            "method": "POST",
            "url": "/market",
            "bodyPatterns": [{"matchesXPath": "//sem_pn_submit"}],
        },
        "response": {
            "headers": {"Content-Type": "text/xml", "Content-Length": str(len(reply))},
            "body": reply.decode(),
        },
    }
    (folder / "mappings").mkdir(exist_ok=True)
    (folder / "mappings/pn.json").write_text(json.dumps(stub))
    return ["java", "-jar", str(jar), "--root-dir", str(folder), "--bind-address", "127.0.0.1"]


@contextmanager
def started(command: list[str]) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    began = time.perf_counter()
    with subprocess.Popen([*command, "--port", str(port)], stdout=subprocess.DEVNULL) as process:
        try:
            with closing(_connection(port, process)) as connection:
                yield Server(process.pid, connection, began)
        finally:
            process.terminate()


def _connection(port: int, process: "subprocess.Popen[bytes]") -> socket.socket:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            connection = socket.create_connection(("127.0.0.1", port), _START_SECONDS)
        except ConnectionRefusedError:
            time.sleep(0.002)
        else:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection
    raise RuntimeError(f"{process.args!r} did not start")
