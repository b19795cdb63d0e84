"""Serving one page, and nothing else, to this computer alone."""

import json
import secrets
import socketserver
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

from jinja2 import Template

from cpue_lib.errors import refuse
from cpue_lib.files import read_text

LOOPBACK = "127.0.0.1"
_ADDITIONS = Template(read_text(Path(__file__).with_name("additions.html")), autoescape=True)
_EMPTY = b'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,"><body></body>'


@dataclass(frozen=True)
class Page:
    version: str  # by which the browser knows to load it again
    content: bytes


def page(paper: bytes = b"", notes: Sequence[str] = (), error: str = "") -> Page:
    version = secrets.token_hex(8)
    additions = _ADDITIONS.render(version=version, notes=notes, error=error, shows_paper=bool(paper))
    body, closing, rest = (paper or _EMPTY).rpartition(b"</body>")
    return Page(version, body + additions.encode() + closing + rest)


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two previews share a port

    def __init__(self, port: int) -> None:
        self.page, self.building = page(), True
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            remedy = "Choose another, or leave out --port."
            raise refuse(f"port {port}", f"cannot be used ({error.strerror})", remedy) from None

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.server_address[1]}/"


class _Handler(BaseHTTPRequestHandler):
    server: Server

    def do_GET(self) -> None:
        path, shown = self.path.partition("?")[0], self.server.page
        # A web site could read the draft by pointing a name of its own at this computer.
        if self.headers.get("Host", "").partition(":")[0] not in (LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif path == "/":
            self._send("text/html", shown.content)
        elif path == "/state":
            state = {"version": shown.version, "building": self.server.building}
            self._send("application/json", json.dumps(state).encode())
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def _send(self, kind: str, content: bytes) -> None:
        with suppress(ConnectionError):  # the browser has moved on
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.send_header("Content-Length", str(len(content)))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, format: str, *args: Any) -> None:
        """The browser asks ten times a second."""
