"""Send prompts to an OpenAI-compatible server. Its package retries time-outs, 429 with Retry-After, and 5xx."""

import json
import os
from collections import Counter

from wordmend.errors import InputError
from wordmend.pipeline.answering.prompts import Request

KEY_NAMES = ("WORDMEND_API_KEY", "OPENAI_API_KEY")
_RETRIES, _LONGEST_MESSAGE = 3, 300
_NEEDED = ("model", "messages")


class Server:
    """Sends prompts to a server, and counts in `tokens` those that it says it has read and written."""

    def __init__(self, url: str, timeout: float) -> None:
        try:
            import openai
        except ImportError:
            raise InputError(
                "Asking a model needs the openai package. Install wordmend with its `ask` extra."
            ) from None
        self._url, self._key = url, next(filter(None, (os.environ.get(name, "").strip() for name in KEY_NAMES)), "")
        if not (self._key.isascii() and self._key.isprintable()):
            raise InputError(f"The key in {' or '.join(KEY_NAMES)} has characters that no key has. Set it again.")
        # A redirect would send the corpus's text to an address that the user has not named.
        direct = openai.DefaultHttpxClient(follow_redirects=False)
        self._client = openai.OpenAI(
            base_url=url, api_key=self._key or "none", timeout=timeout, max_retries=_RETRIES, http_client=direct
        )
        self._takes_tuning, self.tokens = True, Counter[str]()

    def reply(self, request: Request, plainly: bool = False) -> str:
        """Return the reply's text, if any. `plainly` sets no format and no limit, as a model that thinks may need."""
        import openai

        is_tuned = self._takes_tuning and not plainly
        try:
            sent = request if is_tuned else {name: request[name] for name in _NEEDED}
            return self._content(self._client.chat.completions.with_raw_response.create(**sent).text)
        except openai.APIStatusError as error:
            if is_tuned and error.status_code in (400, 422):
                self._takes_tuning = False
                return self.reply(request)
            raise self._failure(
                f"answered {error.status_code} ({error.response.text})", _cure(error.status_code)
            ) from None
        except openai.APITimeoutError:
            raise self._failure(f"timed out {_RETRIES + 1} times", "Raise --timeout, or try later") from None
        except openai.APIError as error:
            raise self._failure(
                f"cannot be reached ({error.__cause__ or error})", "Check --url and the server"
            ) from None

    def _content(self, body: str) -> str:
        try:
            said = json.loads(body)
            usage, content = said.get("usage") or {}, said["choices"][0]["message"].get("content")
            self.tokens.update({name: int(usage.get(f"{name}_tokens") or 0) for name in ("prompt", "completion")})
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
            return ""
        return self._without_key(content) if isinstance(content, str) else ""

    def _without_key(self, text: str) -> str:
        return text.replace(self._key, "[the key]") if len(self._key) > 5 else text

    def _failure(self, cause: str, cure: str) -> InputError:
        cause = " ".join(self._without_key(cause).split())
        cause = cause if len(cause) <= _LONGEST_MESSAGE else f"{cause[:_LONGEST_MESSAGE]}...)"
        return InputError(
            f"{self._url}: {cause}. {cure}. What was answered is kept, and another run goes on from there."
        )


def _cure(status: int) -> str:
    if status in (401, 403):
        return f"Put a key that it accepts in {' or '.join(KEY_NAMES)}"
    return "Try again later" if status == 429 or status >= 500 else "Check --model, and --url, which mostly ends in /v1"
