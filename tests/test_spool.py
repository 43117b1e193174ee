from tempfile import TemporaryFile

from comarc_server.spool import FileSpool


def test_adding_and_reading_may_alternate():
    with TemporaryFile() as file:
        spool = FileSpool(file, str)
        first, second = spool.add("ena"), spool.add("два" * 10_000)
        assert spool.read(first) == "ena"
        third = spool.add("")
        assert (spool.read(third), spool.read(second)) == ("", "два" * 10_000)
        assert list(spool) == list(spool) == ["ena", "два" * 10_000, ""]
