"""The former names of the functions in `repairs`, which `dialects` imports."""

from comarc_server.records.repairs import repair_fields as mend_fields
from comarc_server.records.repairs import repair_leader as mend_leader

__all__ = ["mend_fields", "mend_leader"]
