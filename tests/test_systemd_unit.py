"""The systemd unit. systemd.service(5) and systemd.unit(5) say what its settings mean."""

from configparser import ConfigParser

from comarc_server.rules import CONFIG


def test_every_failure_is_restarted_after_a_pause_and_without_end():
    unit = ConfigParser()
    unit.read(CONFIG / "comarc-server.service")
    assert unit["Service"]["Restart"] == "on-failure"
    assert "RestartPreventExitStatus" not in unit["Service"]  # A port in use has status 2.
    assert unit["Service"].getint("RestartSec") >= 1
    assert unit["Unit"]["StartLimitIntervalSec"] == "0"
