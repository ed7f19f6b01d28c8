"""As much of Google Cloud Storage's JSON API as its client uses here, for one bucket in memory."""

import base64
import contextlib
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import google_crc32c


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def answer(self, status, body=b"", **headers):
        if self.server.token and self.headers["Authorization"] != f"Bearer {self.server.token}":
            status, body = 403, {"error": {"message": "Anonymous callers have no access"}}
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in ({"Content_Length": len(body), "Content_Type": "application/json"} | headers).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def facts(self, name):
        content = self.server.objects[name]
        checksum = base64.b64encode(google_crc32c.Checksum(content).digest()).decode()
        return {"name": name, "size": str(len(content)), "crc32c": checksum, "updated": "2026-01-01T00:00:00.000Z"}

    def parts(self):
        url, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        return url.path, unquote(url.path.partition("/o/")[2]), dict(parse_qsl(url.query)), body

    def do_GET(self):
        path, name, query, _ = self.parts()
        if path.endswith("/o"):
            names = sorted(each for each in list(self.server.objects) if each.startswith(query.get("prefix", "")))
            self.answer(200, {"items": list(map(self.facts, names))})
        elif not name:
            self.answer(200, {"name": "texts"})
        elif name not in self.server.objects:
            self.answer(404, {"error": {"message": "No such object"}})
        elif query.get("alt") != "media":
            self.answer(200, self.facts(name))
        else:
            start, end = re.match(r"bytes=(\d+)-(\d*)", self.headers.get("Range", "bytes=0-")).groups()
            part = self.server.objects[name][int(start) : int(end) + 1 if end else None]
            self.server.fetched.append(len(part))
            self.answer(206 if part else 416, part)

    def do_POST(self):
        path, _, query, body = self.parts()
        if path.startswith("/batch"):
            names = re.findall(r"DELETE \S*/o/([^? ]+)", body.decode())
            for name in names:
                del self.server.objects[unquote(name)]
            reply = "--b\nContent-Type: application/http\n\nHTTP/1.1 204 No Content\nContent-Length: 0\n\n\n"
            self.answer(200, f"{reply * len(names)}--b--".encode(), Content_Type="multipart/mixed; boundary=b")
        else:
            name = query.get("name") or json.loads(body)["name"]
            self.answer(200, Location=f"http://{self.headers['Host']}/upload/o/{name}")

    def do_PUT(self):
        _, name, _, self.server.objects[name] = self.parts()
        self.answer(200, self.facts(name))

    def do_DELETE(self):
        del self.server.objects[self.parts()[1]]
        self.answer(204)


@contextlib.contextmanager
def gcs_store(token=None):
    """Yields its address, its objects, and the size of each download."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.objects, server.fetched, server.token = {}, [], token
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", server.objects, server.fetched
        finally:
            server.shutdown()
