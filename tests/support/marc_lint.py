"""MARC::Lint, the independent judge of our MARC 21.

`python -m tests.support.marc_lint FILE.mrc` prints its warnings and the share of records without any.
"""

import sys
from pathlib import Path

from tests.support.perl import run_perl

_SCRIPT = r"""
use MARC::Batch;
binmode STDOUT, ":utf8";
my $batch = MARC::Batch->new("USMARC", \*STDIN);
my $lint = MARC::Lint->new;
while (my $record = $batch->next) {
    $lint->check_record($record);
    print join("\t", $record->warnings, $lint->warnings), "\n";
}
"""


def lint(iso2709):
    """The warnings of each record."""
    printed = run_perl("MARC::Lint", "libmarc-lint-perl", _SCRIPT, stdin=iso2709)
    return [line.split("\t") if line else [] for line in printed.split("\n")[:-1]]


if __name__ == "__main__":
    records = lint(Path(sys.argv[1]).read_bytes())
    print(*(warning for warnings in records for warning in warnings), sep="\n")
    print(f"{records.count([]):,} of {len(records):,} records are clean")
