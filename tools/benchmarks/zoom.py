"""YAZ's ZOOM client, which Koha and most others use, called directly so that no process start is timed."""

import ctypes
import ctypes.util
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_void_p

_yaz = ctypes.CDLL(ctypes.util.find_library("yaz") or "libyaz.so.5")
for _name, _result, *_arguments in [
    ("connection_create", c_void_p, c_void_p),
    ("connection_connect", None, c_void_p, c_char_p, c_int),
    ("connection_option_set", None, c_void_p, c_char_p, c_char_p),
    ("connection_error", c_int, c_void_p, POINTER(c_char_p), POINTER(c_char_p)),
    ("connection_destroy", None, c_void_p),
    ("connection_search", c_void_p, c_void_p, c_void_p),
    ("connection_scan", c_void_p, c_void_p, c_char_p),
    ("query_create", c_void_p),
    ("query_prefix", c_int, c_void_p, c_char_p),
    ("query_cql", c_int, c_void_p, c_char_p),
    ("query_sortby", c_int, c_void_p, c_char_p),
    ("query_destroy", None, c_void_p),
    ("resultset_size", c_size_t, c_void_p),
    ("resultset_record", c_void_p, c_void_p, c_size_t),
    ("resultset_facets_size", c_size_t, c_void_p),
    ("resultset_option_set", None, c_void_p, c_char_p, c_char_p),
    ("resultset_destroy", None, c_void_p),
    ("scanset_size", c_size_t, c_void_p),
    ("scanset_destroy", None, c_void_p),
    ("record_get", c_char_p, c_void_p, c_char_p, c_void_p),
    ("record_error", c_int, c_void_p, c_void_p, c_void_p, c_void_p),
]:
    _function = getattr(_yaz, f"ZOOM_{_name}")
    _function.restype, _function.argtypes = _result, _arguments


class Connection:
    def __init__(self, target, **options):
        self._is_sru = target.startswith("http")
        self._handle = _yaz.ZOOM_connection_create(None)
        # One name for every set, as a client that wants only its latest search has.
        for name, value in {"count": 10, "setname": "default", "timeout": 120, **options}.items():
            _yaz.ZOOM_connection_option_set(self._handle, name.encode(), str(value).encode())
        _yaz.ZOOM_connection_connect(self._handle, target.encode(), 0)
        self._check()

    def search(self, text, sort=None, facet_record=None):
        """Fetches up to 10 records, and returns the number of hits.

        Zebra has no facets in its response, but gives them as a record with a special element set name.
        """
        query = _yaz.ZOOM_query_create()
        (_yaz.ZOOM_query_cql if self._is_sru else _yaz.ZOOM_query_prefix)(query, text.encode())
        if sort:
            _yaz.ZOOM_query_sortby(query, sort.encode())
        hits = _yaz.ZOOM_connection_search(self._handle, query)
        count = _yaz.ZOOM_resultset_size(hits)
        for position in range(min(count, 10)):
            record = _yaz.ZOOM_resultset_record(hits, position)
            assert record, text
            assert not _yaz.ZOOM_record_error(record, None, None, None), text
        self._check()
        if facet_record and not _yaz.ZOOM_resultset_facets_size(hits):
            for name, value in {
                "preferredRecordSyntax": "xml",
                "elementSetName": facet_record,
                "count": "1",
            }.items():
                _yaz.ZOOM_resultset_option_set(hits, name.encode(), value.encode())
            assert b"<term" in _yaz.ZOOM_record_get(_yaz.ZOOM_resultset_record(hits, 0), b"raw", None), text
        _yaz.ZOOM_resultset_destroy(hits)
        _yaz.ZOOM_query_destroy(query)
        return count

    def scan(self, text):
        """Returns the number of terms."""
        terms = _yaz.ZOOM_connection_scan(self._handle, text.encode())
        self._check()
        count = _yaz.ZOOM_scanset_size(terms)
        _yaz.ZOOM_scanset_destroy(terms)
        return count

    def close(self):
        _yaz.ZOOM_connection_destroy(self._handle)

    def _check(self):
        message, detail = c_char_p(), c_char_p()
        if code := _yaz.ZOOM_connection_error(self._handle, byref(message), byref(detail)):
            raise RuntimeError(
                f"diagnostic {code}: {message.value.decode()}: {(detail.value or b'').decode()}"
            )
