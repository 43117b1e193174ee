"""The log: one line a request, as text or JSON, on standard error.

A thread formats and writes the lines, so a slow or stuck reader of the log never holds up a client.
"""

import json
import os
import re
import select
import threading
import time
import traceback
from collections import deque
from contextlib import suppress
from functools import lru_cache
from typing import Any

from comarc_server.settings.server import ServerSettings

STANDARD_ERROR = 2
BACKLOG_LINES = 20_000
VALUE_CHARACTERS = 1000
FLUSH_SECONDS = 0.1
CHUNK_BYTES = getattr(select, "PIPE_BUF", 512)  # Up to this size, workers' writes do not mix.
NEEDS_NO_QUOTES = re.compile(r"[\w.:/@+,-]+", re.ASCII).fullmatch


class Log:
    """Queues lines for the writing thread. When too many wait, it drops new ones and counts them."""

    def __init__(self, settings: ServerSettings, descriptor: int = STANDARD_ERROR) -> None:
        self.lists_requests = settings.log != "off"
        self.dumps = settings.dump
        self._format = _format_json if settings.log == "json" else _format_text
        self._descriptor = descriptor
        self._waiting: deque[tuple[int, str, dict[str, Any]]] = deque()
        self._dropped = 0
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="log", daemon=True)
        self._writer.start()

    def write(self, event: str, **fields: Any) -> None:
        """Log one event. Fields that are None are left out."""
        if len(self._waiting) >= BACKLOG_LINES:
            self._dropped += 1
            return
        if self._dropped:
            dropped, self._dropped = self._dropped, 0
            self._queue("log", {"lines_dropped": dropped})
        self._queue(event, fields)

    def fault(self, error: BaseException) -> None:
        """Log a fault in the server, with its traceback."""
        self.write("fault", traceback="".join(traceback.format_exception(error)))

    def close(self) -> None:
        self._closing.set()
        self._writer.join(timeout=1)

    def _queue(self, event: str, fields: dict[str, Any]) -> None:
        self._waiting.append((time.time_ns(), event, fields))

    def _keep_writing(self) -> None:
        while not self._closing.wait(FLUSH_SECONDS):
            self._flush()
        self._flush()

    def _flush(self) -> None:
        chunk = b""
        while self._waiting:
            line = self._format(*self._waiting.popleft()).encode(errors="backslashreplace")
            if chunk and len(chunk) + len(line) > CHUNK_BYTES:
                self._put(chunk)
                chunk = b""
            chunk += line
        self._put(chunk)

    def _put(self, chunk: bytes) -> None:
        with suppress(OSError):  # A full disk or a closed pipe must not stop the server.
            while chunk:
                chunk = chunk[os.write(self._descriptor, chunk) :]


def shorten(text: str) -> str:
    return text if len(text) <= VALUE_CHARACTERS else text[:VALUE_CHARACTERS] + "…"


def _format_text(when: int, event: str, fields: dict[str, Any]) -> str:
    pairs = []
    for name, value in fields.items():
        if isinstance(value, str) and not NEEDS_NO_QUOTES(value):
            pairs.append(f"{name}={_quote(value)}")
        elif value is not None:
            pairs.append(f"{name}={value}")
    return f"{_format_time(when)} {event} {' '.join(pairs)}\n"


def _format_json(when: int, event: str, fields: dict[str, Any]) -> str:
    given = {name: value for name, value in fields.items() if value is not None}
    return json.dumps({"time": _format_time(when), "event": event, **given}) + "\n"


def _quote(text: str) -> str:
    """Quote text so that its letters stay legible, but it cannot end the line or control a terminal."""
    if text.isprintable():
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return json.dumps(text)


def _format_time(nanoseconds: int) -> str:
    second, millisecond = divmod(nanoseconds // 1_000_000, 1000)
    return f"{_format_second(second)}.{millisecond:03}Z"


@lru_cache(maxsize=1)
def _format_second(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second))
