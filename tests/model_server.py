"""A stand-in for an OpenAI-compatible server, on loopback."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from helpers import entries

from wordmend.known_words.lexicon import KnownWords


def completion(content, finish_reason="stop"):
    choices = [{"index": 0, "message": {"role": "assistant", "content": content}, "finish_reason": finish_reason}]
    return 200, {}, json.dumps({"choices": choices, "usage": {"prompt_tokens": 100, "completion_tokens": 10}})


def word_in(request):
    return json.loads(request["messages"][-1]["content"])["word"]


def able_model(folder, meanings):
    """Knows the folder's corrections, the language's words and these `meanings`. Returns the text of a reply."""
    known = entries(folder) | meanings

    def reply(request):
        if (word := word_in(request)) in known:
            return json.dumps({"word": word, "verdict": "replace", "replacement": known[word]})
        return json.dumps(
            {"word": word, "verdict": "leave" if KnownWords().load().listed([word]).known[0] else "unsure"}
        )

    return reply


@contextlib.contextmanager
def model_server(respond):
    """`respond` turns a request's body into a status, headers and a body. Yields the URL and what has been sent."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            received.append((request, self.headers["Authorization"]))
            status, headers, body = respond(request)
            with contextlib.suppress(OSError):
                self.send_response(status)
                for name, value in ({"Content-Type": "application/json"} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/v1", received
        finally:
            server.shutdown()
