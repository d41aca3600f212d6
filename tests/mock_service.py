"""A loopback web server that stands in for an outside service."""

import threading
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Request:
    path: str
    query: dict
    headers: Message


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay_s: float = 0.0


class MockService:
    """Gives the queued replies in turn and repeats the last. Set `answer` to a function to reply by request."""

    def __init__(self):
        self.requests = []
        self._replies = []
        self._closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.service = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def reply(self, body=b"", status=200, headers=None, delay_s=0.0):
        self._replies.append(Reply(body, status, headers or {}, delay_s))
        return self

    def answer(self, request):
        return self._replies[min(len(self.requests), len(self._replies)) - 1] if self._replies else Reply(status=404)

    def close(self):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, address = self.server.service, urlsplit(self.path)
        request = Request(address.path, dict(parse_qsl(address.query)), self.headers)
        service.requests.append(request)
        reply = service.answer(request)
        if service._closing.wait(reply.delay_s):
            return
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *arguments):
        pass
