"""The control API, as the commands call it."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import msgspec

from isem_emulator.assembly.journal_json import entry_of
from isem_emulator.cli.options import Credentials
from isem_emulator.core.errors import IsemError, OperatorError, SetupError, TransportError
from isem_emulator.core.findings import Finding, hinted

_WAYS_IN = {401: "; give --token or ISEM_TOKEN"}


class OperatorSide:
    def __init__(self, url: str, credentials: Credentials) -> None:
        self._connection = credentials.connection(url)
        self._shut_out = False

    def close(self) -> None:
        self._connection.close()

    def call(self, method: str, path: str, body: object = None, **query: object) -> Any:
        """The answer's JSON. `body` is bytes, or JSON values. Keys that are None are left out.

        Raises OperatorError if the market refuses, and TransportError if it was not reached."""
        from isem_emulator.client.connection import unexpected

        if isinstance(body, Mapping):
            try:
                body = msgspec.json.encode(_given(body))
            except UnicodeEncodeError as error:
                raise SetupError(f"{error.object!r} is not valid text") from None
        assert body is None or isinstance(body, bytes)
        path += f"?{urlencode(given, errors='replace')}" if (given := _given(query)) else ""
        reply = self._connection.request(method, f"/_isem/{path}", body)
        try:
            answer = msgspec.json.decode(reply.content, type=dict)
            problem = None if reply.ok else answer["error"]
        except (msgspec.DecodeError, KeyError):
            raise unexpected(reply, "the control API's answer") from None
        if problem is None:
            return answer
        if reply.status_code == 409:
            raise OperatorError(problem)
        problem = problem.removeprefix("the request: ").removeprefix("the query string: ")
        raise TransportError(problem + _WAYS_IN.get(reply.status_code, ""), reply.status_code)

    def peek(self, path: str, **query: object) -> Any:
        """The answer to a GET, or None. A participant is not always let in, and asks only once."""
        if not self._shut_out:
            try:
                return self.call("GET", path, **query)
            except IsemError:
                self._shut_out = True
        return None

    def hints(self, findings: Sequence[Finding], transaction_id: str = "") -> "Hints":
        """Those of a reply's findings. With no id, the reply was to the newest refused request."""
        if not findings:
            return Hints(())
        if transaction_id.isdecimal():
            number = int(transaction_id)
            page = self.peek("transactions", after=number - 1, before=number + 1)
        else:
            page = self.peek("transactions", validation="FAILED", limit=1)
        entries = map(entry_of, page.get("transactions", ()) if page else ())
        return Hints([finding for entry in entries for finding in entry.findings])


class Hints:
    """Gives the findings of a reply the hints that the journal has for them."""

    def __init__(self, journalled: Sequence[Finding]) -> None:
        # By their text, since a dialect's reply may have no code or line. Like ones keep order.
        self._left: dict[str, list[Finding]] = {}
        for finding in reversed(journalled):
            self._left.setdefault(finding.message, []).append(finding)

    def on(self, finding: Finding) -> Finding:
        if not (alike := self._left.get(finding.message)):
            return finding
        known = alike.pop()
        return hinted(finding._replace(code=finding.code or known.code), known.hint)


def _given(values: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}
