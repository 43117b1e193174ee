"""Lists what users can depend on: commands, settings, the Python API, routes, the log and metrics.

Each lister yields pairs of a subject and one fact about it, such as `("convert --to", "choice mods")`.
The facts are so small that a compatible change only adds some, and never alters one.
"""

from collections import defaultdict


def group_by_subject(pairs):
    """Return each subject's facts in the order given, without repeats."""
    facts = defaultdict(list)
    for subject, fact in pairs:
        if fact not in facts[subject]:
            facts[subject].append(fact)
    return dict(facts)
