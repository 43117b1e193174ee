"""Notes inside a holdings subfield: `<for everyone>` and `<<for staff>>`."""

import re

# A staff note that is never closed runs to the end: better to hide too much than too little.
_STAFF_NOTE = re.compile(r"<<.*?(?:>>(?!>)|\Z)", re.DOTALL)
_PUBLIC_NOTE = re.compile(r"<([^<>]*)>")


def strip_staff_notes(value: str) -> str:
    return _STAFF_NOTE.sub("", value).strip() if "<<" in value else value


def strip_notes(value: str) -> str:
    return _PUBLIC_NOTE.sub("", strip_staff_notes(value)).strip() if "<" in value else value


def find_public_notes(value: str) -> list[str]:
    return [text for note in _PUBLIC_NOTE.findall(strip_staff_notes(value)) if (text := note.strip())]


def find_staff_notes(value: str) -> list[str]:
    notes = (note.removeprefix("<<").removesuffix(">>").strip() for note in _STAFF_NOTE.findall(value))
    return [note for note in notes if note]
