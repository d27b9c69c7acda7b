"""The one request that the package makes, and only when it is asked to."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request

from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.version import __version__

SILENCE, WHOLE = 20.0, 120.0  # seconds
_LARGEST, _BLOCK = 64 << 20, 1 << 16


def download(address: str, sha256: str) -> bytes:
    """Return a file that has this checksum. It goes through the proxy that the system or the environment names."""
    request = urllib.request.Request(address, headers={"User-Agent": f"magna_proj/{__version__}"})
    content, deadline = bytearray(), time.monotonic() + WHOLE
    try:
        with urllib.request.build_opener().open(request, timeout=SILENCE) as answer:
            while len(content) <= _LARGEST and (block := answer.read1(_BLOCK)):
                content += block
                if time.monotonic() > deadline:
                    raise TimeoutError
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _failure(address, _cause(error)) from error
    if hashlib.sha256(content).hexdigest() != sha256:
        raise _failure(address, Message("what came is not the published file: it may be cut short, or a login page"))
    return bytes(content)


def _cause(error: Exception) -> Message:
    if isinstance(error, urllib.error.HTTPError):
        return Message("the server answers {code} {reason}", code=error.code, reason=error.reason)
    reason = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(reason, TimeoutError):
        return Message("it takes too long")
    return Message("there is no connection ({reason}); behind a proxy, set HTTPS_PROXY", reason=reason)


def _failure(address: str, cause: Message) -> MagnaError:
    return MagnaError(
        "cannot download {address}: {cause}. Or fetch it on another computer, and add it with 'magna models add FILE'",
        address=address,
        cause=cause,
    )
