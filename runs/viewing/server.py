"""Serving the viewer."""

import contextlib
import ipaddress
import os
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from grids.errors import InputError
from viz.viewer.session import Session

starters: list[Callable[[], Session]] = []
"""How the page that Solara loads finds its scenario."""


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def own_pages_only(app: Any, loopback: bool) -> Any:
    """Turn away other websites. The viewer can read the user's files, and any page may try to reach a local port."""

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", [])}
        host, origin = headers.get(b"host", ""), headers.get(b"origin")
        try:
            ours = origin is None or urlsplit(origin).netloc == host
            ours &= not loopback or _is_loopback(urlsplit(f"//{host}").hostname)
        except ValueError:
            ours = False
        if ours or scope["type"] == "lifespan":
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": []})
            await send({"type": "http.response.body", "body": b"Open the viewer at the address that it printed."})

    return guarded


def serve(start: Callable[[], Session], host: str, port: int, open_browser: bool) -> None:
    """Serve until Ctrl-C. Port 0 takes any free port."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on {host}, port {port} ({error}). Choose another --port.") from None
    starters.append(start)
    warnings.filterwarnings("ignore", "Cookies with samesite")  # it concerns pages embedded in other sites
    os.environ["SOLARA_APP"] = "runs.viewing.app"
    import uvicorn
    from solara.server.starlette import app

    start().frame()  # compiles the model now, so that the first page does not wait for it
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    if not _is_loopback(host):
        print("Warning: anyone who can reach this address can run models here and read this account's files.")
    print(f"The viewer is at {address} (Ctrl-C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # Frames are PNG, so compressing them again would only cost time.
    settings = uvicorn.Config(
        own_pages_only(app, _is_loopback(host)), log_level="warning", ws_per_message_deflate=False
    )
    with listener, contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(settings).run([listener])
