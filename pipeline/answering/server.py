"""Send a prompt to an OpenAI-compatible server, and take the text from its reply.

The openai package retries time-outs, 429 with Retry-After, and 5xx. Its client runs in a thread of its own and is the
asynchronous one, as only that can hang up in the middle of a reply.
"""

import contextlib
import html
import json
import os
import re
import socket
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from ipaddress import ip_address
from typing import Any
from urllib.parse import quote, urlsplit

from wordmend.errors import InputError
from wordmend.pipeline.answering.language_model import KEPT, Filtered, Request, after_thought

try:
    import httpx2
    import openai
    from anyio import fail_after, from_thread
except ImportError:
    raise InputError("Asking a model needs the openai package. Install wordmend with its `ask` extra.") from None

KEY_NAMES = ("WORDMEND_API_KEY", "OPENAI_API_KEY")
_RETRIES, _LONGEST_MESSAGE, _NEEDED = 3, 300, ("model", "messages")
_PROXIES, _CHECK_URL = "http_proxy, https_proxy or all_proxy", "--url, which mostly ends in /v1"
_LOOPBACK_NAME = re.compile(r"(.+\.)?localhost|localhost[46]?(\.localdomain[46]?)?|ip6-(localhost|loopback)")
# How the errors of Azure, OpenAI and LiteLLM name a content filter.
_FILTERED = re.compile(
    r'"(code|type)"\s*:\s*"(content_filter|ResponsibleAIPolicyViolation|content_policy_violation|invalid_prompt)"'
    r"|ContentPolicyViolationError"
)


def is_this_machine(url: str) -> bool:
    """Tell by the host's spelling alone, as behind a proxy its name may not be ours to look up."""
    host = (urlsplit(url).hostname or "").removesuffix(".")
    try:
        # Unlike ipaddress, this also reads 127.1 and 0x7f000001.
        address = ip_address(socket.getaddrinfo(host, None, flags=socket.AI_NUMERICHOST)[0][4][0])
    except (OSError, ValueError):
        return bool(_LOOPBACK_NAME.fullmatch(host)) or host == socket.gethostname().lower()
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


class _BoundedClient(httpx2.AsyncClient):
    """Bounds each request as a whole. The library bounds only each wait for more bytes, which a trickle never ends."""

    async def send(self, request: httpx2.Request, **options: Any) -> httpx2.Response:
        try:
            with fail_after(self.timeout.read):
                return await super().send(request, **options)
        except TimeoutError:
            raise httpx2.ReadTimeout("timed out") from None
        except httpx2.RequestError:
            raise
        except Exception as error:  # What a SOCKS proxy garbles comes as an error of another library.
            raise httpx2.TransportError(str(error)) from None


@contextlib.contextmanager
def connected(url: str, timeout: float) -> Iterator["Server"]:
    key = next(filter(None, (os.environ.get(name, "").strip() for name in KEY_NAMES)), "")
    if not (key.isascii() and key.isprintable()):
        raise InputError(f"The key in {' or '.join(KEY_NAMES)} has characters that no key has. Set it again.")
    try:
        # A client that is given its transport reads no proxy variable, but still heeds SSL_CERT_FILE.
        transport = httpx2.AsyncHTTPTransport() if is_this_machine(url) else None
        # A redirect would send the corpus's text to an address that the user has not named.
        http = _BoundedClient(transport=transport, timeout=timeout, follow_redirects=False)
    except ImportError:
        raise InputError("A SOCKS proxy needs the socksio package. Install wordmend with its `ask` extra.") from None
    except (ValueError, httpx2.InvalidURL):  # The message would repeat the proxy's address, which may hold a password.
        cure = "Give it as http://HOST:PORT or socks5://HOST:PORT, or unset it."
        raise InputError(f"The proxy in {_PROXIES} cannot be used. {cure}") from None
    except OSError as error:
        raise InputError(f"The certificates cannot be read ({error}). Check SSL_CERT_FILE and SSL_CERT_DIR.") from None
    try:
        client = openai.AsyncOpenAI(base_url=url, api_key=key or "none", max_retries=_RETRIES, http_client=http)
    except httpx2.InvalidURL as error:
        raise InputError(f"{url}: not an address ({error}). Check --url.") from None
    create = partial(client.chat.completions.with_raw_response.create, timeout=timeout)
    with from_thread.start_blocking_portal() as portal, portal.wrap_async_context_manager(client):
        yield Server(url, key, lambda request: portal.call(partial(create, **request)).text)


class Server:
    """Counts in `tokens` those that the server says it has read and written.

    It `cuts_replies` if one was cut off although the request set no limit.
    """

    def __init__(self, url: str, key: str, send: Callable[[Request], str]) -> None:
        self._url, self._key, self._send = url, key, send
        self._takes_tuning, self.cuts_replies, self.tokens = True, False, Counter[str]()

    def reply(self, request: Request, is_last_try: bool) -> str:
        """Return the reply's text, if it has any and is whole. The last try sets no format and no limit."""
        is_tuned = self._takes_tuning and not is_last_try
        try:
            body = self._send(request if is_tuned else {name: request[name] for name in _NEEDED})
        except openai.APIStatusError as error:
            if _FILTERED.search(error.response.text):
                raise Filtered from None
            if not (is_tuned and error.status_code in (400, 422)):
                raise self._refusal(error.response) from None
            self._takes_tuning = False
            return self.reply(request, is_last_try)
        except openai.APITimeoutError:
            raise self._fault(f"timed out {_RETRIES + 1} times", "", "Raise --timeout, or try later") from None
        except openai.APIError as error:
            cure = "Check --url and the server" + f", and any {_PROXIES}" * (not is_this_machine(self._url))
            raise self._fault("cannot be reached", str(error.__cause__ or error), cure) from None
        try:
            text = _text_in(json.loads(body), self.tokens)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            if _FILTERED.search(body):
                raise Filtered from None
            if is_last_try:
                start = f"it starts: {body}" if body.strip() else "it is empty"
                cure = f"Check {_CHECK_URL}, and whether the server or the network wants you to sign in"
                raise self._fault("the reply was no chat completion", start, cure) from None
            return ""
        if text is None:
            # A model that thinks needs room every time.
            self._takes_tuning, self.cuts_replies = False, self.cuts_replies or not is_tuned
        # A very short key would also match within words.
        return (text or "").replace(self._key, "[the key]") if len(self._key) > 5 else text or ""

    def _refusal(self, response: httpx2.Response) -> InputError:
        status, said, cure = response.status_code, response.text, f"Check --model, and {_CHECK_URL}"
        if response.has_redirect_location:
            said = f"go to {response.headers['location']}"
            cure = "No redirect is followed, so give --url the final address"
        elif status in (401, 403):
            cure = f"Put a key that it accepts in {' or '.join(KEY_NAMES)}"
        elif status == 407:
            cure = f"Put the proxy's user and password in {_PROXIES}"
        elif status == 429 or status >= 500:
            cure = "Try again later"
        return self._fault(f"answered {status}", said, cure)

    def _fault(self, cause: str, said: str, cure: str) -> InputError:
        """Word an error with the start of what was `said`, in which a server may have repeated the key."""
        if key := self._key:
            escaped = json.dumps(key)[1:-1]
            forms = key, escaped, escaped.replace("/", r"\/"), html.escape(key), quote(key), quote(key, safe="")
            pattern = "|".join(map(re.escape, forms))
            said = re.sub(pattern if len(key) > 5 else rf"(?<!\w)({pattern})(?!\w)", "[the key]", said)
        said = " ".join(said.split())
        said = said if len(said) <= _LONGEST_MESSAGE else f"{said[:_LONGEST_MESSAGE]}..."
        return InputError(f"{self._url}: {cause}{f' ({said})' if said else ''}. {cure}. {KEPT}")


def _text_in(completion: Any, tokens: Counter[str]) -> str | None:
    """Return a chat completion's text, or None if it was cut off. Other JSON fails where its shape differs."""
    choice = completion["choices"][0]
    for name in ("prompt", "completion"):
        with contextlib.suppress(ValueError, LookupError, TypeError, OverflowError):
            tokens[name] += int(completion["usage"][f"{name}_tokens"])
    if (ending := str(choice.get("finish_reason")).lower()) == "content_filter":
        raise Filtered
    if ending == "error":
        raise ValueError(ending)
    content = (message := choice["message"]).get("content") or []
    parts = content if isinstance(content, list) else [content]
    parts = [{"text": part} if isinstance(part, str) else part for part in parts]
    if message.get("refusal") or any(part.get("type") == "refusal" for part in parts):
        raise Filtered
    text = "".join(part.get("text") or "" for part in parts if part.get("type", "text") in ("text", "output_text"))
    thinks = any(message.get(name) for name in ("reasoning_content", "reasoning"))
    thinks |= any(part.get("type") in ("thinking", "reasoning") for part in parts)
    is_cut = ending in ("length", "max_tokens", "model_length") or (thinks and not text.strip())
    return None if is_cut else after_thought(text)
