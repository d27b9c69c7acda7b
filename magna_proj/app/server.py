"""Serving the page on this computer until the user stops it."""

import contextlib
import os
import secrets
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path

from magna_proj.errors import MagnaError, require


def serve(port: int, when_ready: Callable[[str], None]) -> None:
    """``when_ready`` takes the link. Port 0 is any free one."""
    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="magna-app-", ignore_cleanup_errors=True) as folder,
    ):
        # Uploads are spooled, and archives unpacked, in the temporary folder: so they go with this one.
        before, tempfile.tempdir = tempfile.tempdir, folder
        os.environ["NICEGUI_STORAGE_PATH"] = folder
        try:
            with contextlib.suppress(KeyboardInterrupt):
                _run(listener, Path(folder), when_ready)
        finally:
            tempfile.tempdir = before


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise MagnaError("port {port} is in use or not allowed: leave out --port", port=port) from error


def _run(listener: socket.socket, folder: Path, when_ready: Callable[[str], None]) -> None:
    nicegui = require("nicegui", "app")
    import fastapi
    import uvicorn

    from magna_proj.app import page
    from magna_proj.app.guard import Guard

    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    page.register(folder)
    app = fastapi.FastAPI(openapi_url=None)
    nicegui.ui.run_with(app, title="magna", favicon="🧭", reconnect_timeout=600, show_welcome_message=False)
    config = uvicorn.Config(
        Guard(app, port, token), log_level="error", proxy_headers=False, timeout_graceful_shutdown=2
    )
    when_ready(f"http://127.0.0.1:{port}/?token={token}")
    uvicorn.Server(config).run([listener])
