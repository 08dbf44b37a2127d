"""A server on loopback, with files, checksums and ranges as PhysioNet has them."""

import hashlib
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer


def write_checksums(folder):
    """PhysioNet's list is older than the labels of Apnea-ECG's withheld nights."""
    listed = sorted(path for path in folder.iterdir() if not path.match("x??.apn"))
    sums = [f"{hashlib.sha256(path.read_bytes()).hexdigest()} {path.name}\n" for path in listed]
    (folder / "SHA256SUMS.txt").write_text("".join(sums))


@dataclass
class Mirror:
    url: str = ""
    heeds_ranges: bool = True
    #: For a file's name, after how many bytes each of its next answers breaks off.
    breaks: dict[str, list[int]] = field(default_factory=dict)
    #: Each answer's file and first byte.
    sent: list[tuple[str, int]] = field(default_factory=list)


@contextmanager
def serving(folder, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    mirror = Mirror()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = folder / self.path.lstrip("/")
            if not path.is_file():
                return self.send_error(404)
            content = path.read_bytes()
            asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
            first = int(asked[1]) if asked and mirror.heeds_ranges else 0
            if first and first >= len(content):
                return self.send_error(416)
            self.send_response(206 if first else 200)
            if first:
                self.send_header(
                    "Content-Range", f"bytes {first}-{len(content) - 1}/{len(content)}"
                )
            self.send_header("Content-Length", str(len(content) - first))
            self.end_headers()
            mirror.sent.append((path.name, first))
            breaks = mirror.breaks.get(path.name)
            return self.wfile.write(content[first:][: breaks.pop(0) if breaks else None])

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        mirror.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield mirror
        finally:
            server.shutdown()
