"""Running `comarc-server` commands in this process, or in one that must obey file permissions."""

import os
import subprocess

from click.testing import CliRunner

from comarc_server.cli.main import main
from tests.support.requirements import COMARC_SERVER, program


def run(*arguments, code=0, **how):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **how)
    assert done.exit_code == code, done.output
    return done


def run_unprivileged(*arguments, code=0):
    """Root is stripped of its right to ignore permissions."""
    rights = "-dac_override,-dac_read_search,-fowner,-chown"
    strip = [program("setpriv", "util-linux"), f"--bounding-set={rights}", f"--inh-caps={rights}"]
    command = [*(strip if os.geteuid() == 0 else []), COMARC_SERVER, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == code, done.stderr
    return done
