"""Perl's library modules, as independent judges and clients."""

import subprocess

from tests.support.requirements import missing, program
from tests.support.server import PATIENCE_SECONDS


def run_perl(module, package, script, *arguments, stdin=None):
    """The output of a script that uses a module, which this Debian package has."""
    perl = [program("perl", package), f"-M{module}", "-e"]
    if subprocess.run([*perl, "1"], capture_output=True).returncode:
        missing(module, package)
    command = [*perl, script, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=10 * PATIENCE_SECONDS)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()
