"""How a prompt reaches a server, and how its reply is read. Every server and proxy is a stand-in on loopback."""

import asyncio
import json
import os
import signal
import socket
import sys
import threading
import time

import pytest
from servers import completion, model_server

from wordmend import InputError
from wordmend.pipeline.answering.language_model import Filtered
from wordmend.pipeline.answering.server import KEY_NAMES, connected, is_this_machine

REQUEST = {"model": "m", "messages": [{"role": "user", "content": "a passage"}], "max_tokens": 120}
ANSWER, KEY, REMOTE = '{"verdict": "leave"}', 'sk-hush/12+"34', "http://model.invalid/v1"
PROXY_NAMES = [case(f"{scheme}_proxy") for scheme in ("http", "https", "all") for case in (str.lower, str.upper)]


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    """Start without proxies, keys or pauses before a retry, and let no host but 127.0.0.1 be looked up."""
    for name in [*KEY_NAMES, *(name for name in os.environ if name.lower().endswith("_proxy"))]:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("openai._base_client.BaseClient._calculate_retry_timeout", lambda *_, **__: 0)
    look_up = socket.getaddrinfo

    def only_here(host, port, family=0, type=0, proto=0, flags=0):
        is_here = host in ("localhost", b"localhost")
        return look_up("127.0.0.1" if is_here else host, port, family, type, proto, flags | socket.AI_NUMERICHOST)

    monkeypatch.setattr(socket, "getaddrinfo", only_here)


def reply_from(url, timeout=60):
    with connected(url, timeout) as server:
        return server.reply(REQUEST, is_last_try=True)


def reply_to(response):
    with model_server(lambda _: response) as (url, _):
        return reply_from(url)


def as_proxy(url, scheme="http"):
    return url.replace("http", scheme).removesuffix("/v1")


def test_the_spellings_of_this_machine():
    here = "localhost LocalHost. llm.localhost localhost.localdomain localhost6 ip6-loopback 127.0.0.1 127.8.9.10 127.1"
    here += f" 2130706433 0x7f.1 0.0.0.0 0 [::1] [0:0:0:0:0:0:0:1] [::ffff:127.0.0.1] [::] {socket.gethostname()}"
    elsewhere = "localhost.invalid notlocalhost 127.0.0.1.invalid 192.0.2.1 [2001:db8::1] [::ffff:192.0.2.1] a..b"
    assert [host for host in f"{here} {elsewhere}".split() if is_this_machine(f"https://{host}:1/v1")] == here.split()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "127.1"])
@pytest.mark.parametrize("scheme", ["http", "socks5", "socks4"])
def test_a_server_on_loopback_is_never_reached_through_a_proxy(monkeypatch, host, scheme):
    with (
        model_server(lambda _: completion("proxy")) as (proxy, _),
        model_server(lambda _: completion("own")) as (url, _),
    ):
        for name in PROXY_NAMES:
            monkeypatch.setenv(name, as_proxy(proxy, scheme))
        assert reply_from(url.replace("127.0.0.1", host)) == "own"


@pytest.mark.parametrize(
    ("name", "scheme"), [("http_proxy", "http"), ("ALL_PROXY", "socks5"), ("all_proxy", "socks5h")]
)
def test_another_server_is_reached_through_the_proxy(monkeypatch, name, scheme):
    with model_server(lambda _: completion("proxy")) as (proxy, _):
        monkeypatch.setenv(name, as_proxy(proxy, scheme))
        assert reply_from(REMOTE) == "proxy"


@pytest.mark.parametrize("proxy", ["socks4://me:hush@127.0.0.1:1", "socks://hush@127.0.0.1:1", "http://127.0.0.1:hush"])
def test_a_proxy_that_cannot_be_used_is_named_but_not_shown(monkeypatch, proxy):
    monkeypatch.setenv("all_proxy", proxy)
    with pytest.raises(InputError, match=r"all_proxy cannot be used.*socks5://") as error:
        reply_from(REMOTE)
    assert "hush" not in str(error.value)


def test_a_socks_proxy_that_fails_or_lacks_its_package(monkeypatch):
    with model_server(lambda _: completion("proxy"), socks_reply=b"what?") as (proxy, _):
        monkeypatch.setenv("all_proxy", as_proxy(proxy, "socks5"))
        with pytest.raises(InputError, match=r"cannot be reached.*all_proxy"):
            reply_from(REMOTE)
        monkeypatch.setitem(sys.modules, "socksio", None)
        with pytest.raises(InputError, match="needs the socksio package"):
            reply_from(REMOTE)


def test_unreadable_certificates_and_a_bad_address_are_named(monkeypatch, tmp_path):
    with pytest.raises(InputError, match="not an address"):
        reply_from("http://127.0.0.999/v1")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing"))
    with model_server(lambda _: completion("")) as (url, _), pytest.raises(InputError, match="SSL_CERT_FILE"):
        reply_from(url)


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_shown_and_not_followed(status):
    with model_server(lambda _: completion("")) as (other, received), pytest.raises(InputError, match=f"go to {other}"):
        reply_to((status, {"Location": other}, ""))
    assert not received


def failure(status, **error):
    return status, {}, json.dumps({"error": error})


@pytest.mark.parametrize(
    "response",
    [
        failure(400, code="content_filter"),
        failure(400, code="BadRequest", innererror={"code": "ResponsibleAIPolicyViolation"}),
        failure(400, code="content_policy_violation"),
        failure(400, code="invalid_prompt"),
        failure(400, code="400", message="litellm.ContentPolicyViolationError: refused"),
        failure(403, type="content_filter"),
        failure(200, code="content_filter"),
        completion(ANSWER, "content_filter"),
        (200, {}, '{"choices": [{"finish_reason": "content_filter"}]}'),
        completion(None, refusal="I cannot help with that."),
        completion([{"type": "refusal", "refusal": "I cannot help with that."}]),
    ],
)
def test_each_shape_of_a_refusal(response):
    with pytest.raises(Filtered):
        reply_to(response)


@pytest.mark.parametrize(
    ("response", "said"),
    [
        (
            (200, {}, "<!doctype html>\n  <title>Sign in</title>" + "x" * 9000),
            r"<!doctype html> <title>Sign.*x\.\.\.\)",
        ),
        (failure(200, message="quota exceeded"), "no chat completion .it starts: .*quota exceeded"),
        (completion(ANSWER, "error"), "no chat completion"),
        ((200, {}, ""), "no chat completion .it is empty"),
        *[
            ((200, {}, body), "no chat completion")
            for body in ("null", "[]", '{"choices": [{"text": "a"}]}', "[" * 9999)
        ],
        ((403, {}, "<h1>Blocked by the content_filter</h1>"), "answered 403"),
        (failure(400, message='cannot parse "code": "content_filter"'), "answered 400"),
        ((407, {}, ""), r"answered 407\. Put the proxy's user"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_no_chat_completion_is_shown(response, said):
    with pytest.raises(InputError, match=said) as error:
        reply_to(response)
    assert len(str(error.value)) < 600


@pytest.mark.parametrize(
    ("key", "response"),
    [
        (KEY, (200, {}, f"Bearer {KEY}")),
        (KEY, (200, {}, "x" * 278 + KEY)),
        (KEY, failure(401, message=KEY)),
        (KEY, (401, {}, json.dumps(KEY).replace("/", r"\/"))),
        (KEY, (200, {}, "<p>sk-hush/12+&quot;34</p>")),
        (KEY, (302, {"Location": "/login?key=sk-hush%2F12%2B%2234"}, "")),
        ("hush", (401, {}, "wrong key: hush")),
    ],
    ids=lambda value: str(value)[:40],
)
def test_the_key_is_in_no_message(monkeypatch, key, response):
    monkeypatch.setenv("WORDMEND_API_KEY", key)
    with pytest.raises(InputError, match="the key") as error:
        reply_to(response)
    assert "hush" not in str(error.value)


THOUGHT = {"type": "thinking", "thinking": [{"type": "text", "text": "hm"}]}


@pytest.mark.parametrize(
    ("response", "text", "needs_room"),
    [
        (completion([{"type": "text", "text": ANSWER[:5]}, {"type": "text", "text": ANSWER[5:]}]), ANSWER, False),
        (completion([THOUGHT, {"type": "reasoning", "text": "hm"}, ANSWER]), ANSWER, False),
        (completion(ANSWER, reasoning_content="hm"), ANSWER, False),
        (completion(f"<think>hm</think>{ANSWER}"), ANSWER, False),
        ((200, {}, json.dumps({"choices": [{"message": {"content": ANSWER}}], "usage": "none"})), ANSWER, False),
        (completion(None), "", False),
        (completion(f"It may be {ANSWER}, but", "length"), "", True),
        (completion(f"<think>It may be {ANSWER}"), "", True),
        (completion("", reasoning_content=ANSWER), "", True),
        (completion(None, reasoning=ANSWER), "", True),
        (completion([THOUGHT]), "", True),
    ],
)
def test_the_text_of_a_reply_and_the_room_that_the_next_gets(response, text, needs_room):
    with model_server(lambda _: response) as (url, received), connected(url, 60) as server:
        assert [server.reply(REQUEST, is_last_try=False) for _ in range(2)] == [text, text]
    assert ["max_tokens" in request for request, _ in received] == [True, not needs_room]


def trickle(start, hung_up):
    def write(stream):
        try:
            stream.write(start)
            for _ in range(3000):
                time.sleep(0.01)
                stream.write(b" ")
        except OSError:
            hung_up.set()

    return write


@pytest.mark.parametrize(
    "start", [b"HTTP/1.1 200 OK\r\nSlow: ", b"HTTP/1.1 200 OK\r\n\r\n", b"HTTP/1.1 400 No\r\n\r\n"]
)
def test_the_timeout_bounds_a_reply_that_trickles(start):
    hung_up = threading.Event()
    with model_server(lambda _: trickle(start, hung_up)) as (url, _):
        with pytest.raises(InputError, match=r"timed out 4 times\. Raise --timeout"):
            reply_from(url, timeout=0.25)
        assert hung_up.wait(20)


def test_ctrl_c_hangs_up():
    hung_up = threading.Event()

    def interrupt(_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        return trickle(b"HTTP/1.1 200 OK\r\n\r\n", hung_up)

    # A test run in the background ignores SIGINT itself.
    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with model_server(interrupt) as (url, _), pytest.raises(KeyboardInterrupt):
            reply_from(url)
    finally:
        signal.signal(signal.SIGUSR1, earlier)
    assert hung_up.wait(20)


def test_asking_works_within_an_event_loop_as_in_a_notebook():
    async def cell():
        return reply_to(completion(ANSWER))

    assert asyncio.run(cell()) == ANSWER
