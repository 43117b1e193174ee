"""Keeps control characters away from the terminal.

A record, a file name or an error may hold characters that move the cursor, hide text or reverse it.
Text that any command prints passes `EscapingStream`, which shows them as escapes such as `\\u009b`.
Record formats are bytes, and are escaped only when they go to a terminal.
"""

import re
import sys
from typing import Any, TextIO, cast

# These are C0 without tab and line feed, DEL, C1, Unicode's line breaks, and its overrides of direction.
CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """Write each control character as JSON does, so that a line of JSON keeps its meaning."""
    return CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


class EscapingStream:
    """A text stream that escapes control characters. Bytes written to its `buffer` are not changed."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(escape_controls(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def with_escaping(stream: TextIO) -> TextIO:
    return cast(TextIO, EscapingStream(without_escaping(stream)))


def without_escaping(stream: TextIO) -> TextIO:
    """Return the stream beneath. A table or a progress bar needs it for its own control codes."""
    return stream.stream if isinstance(stream, EscapingStream) else stream


def escape_standard_streams() -> None:
    """Escape all text that is written to standard output and standard error from now on."""
    sys.stdout = sys.stdout and with_escaping(sys.stdout)  # A closed stream is None.
    sys.stderr = sys.stderr and with_escaping(sys.stderr)
