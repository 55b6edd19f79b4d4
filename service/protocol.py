"""Problem details for the requests that uvicorn refuses before the app sees them."""

from http import HTTPStatus

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from service.problems import problem

ADDRESS_BYTES = 65_535
"""The longest path and query that httptools parses."""


class Protocol(HttpToolsProtocol):
    def send_400_response(self, msg: str) -> None:
        if len(getattr(self, "url", b"")) > ADDRESS_BYTES:
            cure = "Send a table's parameters as fields of its form."
            refusal = problem(414, f"The path and query are over the limit of 64 KiB. {cure}")
        else:
            cure = "Percent-encode the address, and check the headers and the body's length."
            refusal = problem(400, f"This is not valid HTTP. {cure}")
        status = HTTPStatus(refusal.status_code)
        head = [f"HTTP/1.1 {status.value} {status.phrase}".encode(), b"connection: close"]
        head += map(b": ".join, (*self.server_state.default_headers, *refusal.raw_headers))
        self.transport.write(b"\r\n".join([*head, b"", refusal.body]))
        self.transport.close()
