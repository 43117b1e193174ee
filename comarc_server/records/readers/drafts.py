"""The former names of the classes in `stages`, which `dialects` imports."""

from comarc_server.records.readers.stages import ParsedFields as Draft
from comarc_server.records.readers.stages import UnreadableRecord as Damaged

__all__ = ["Damaged", "Draft"]
