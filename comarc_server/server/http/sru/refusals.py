"""The SRU diagnostic for each thing that the catalogue can refuse."""

from comarc_server.query.refusal import Problem, Refusal
from protocol.sru.diagnostics import Diagnostic

# For Bib-1's attributes, which come by PQF, SRU has no numbers of its own: these are the nearest.
NUMBERS = {
    Problem.SYNTAX: 10,
    Problem.TOO_LONG: 12,
    Problem.TOO_MANY_TERMS: 38,
    Problem.TOO_DEEP: 13,
    Problem.ATTRIBUTE_SET: 15,
    Problem.ATTRIBUTE_TYPE: 48,
    Problem.CONTEXT_SET: 15,
    Problem.INDEX: 16,
    Problem.RELATION: 19,
    Problem.RELATION_MODIFIER: 20,
    Problem.POSITION: 32,
    Problem.STRUCTURE: 24,
    Problem.TRUNCATION: 28,
    Problem.COMPLETENESS: 48,
    Problem.COMBINATION: 22,
    Problem.TERM: 36,
    Problem.BOOLEAN_MODIFIER: 46,
    Problem.PROXIMITY_RELATION: 40,
    Problem.PROXIMITY_DISTANCE: 41,
    Problem.PROXIMITY_UNIT: 42,
    Problem.PROXIMITY_OPERAND: 39,
    Problem.NO_SUCH_RESULT_SET: 51,
    Problem.RESULT_SET_RESTRICTION: 50,
    Problem.SORT_KEY: 88,
    Problem.SORT_MODIFIER: 82,
    Problem.FACET: 16,
    Problem.TOO_BROAD: 29,
    Problem.TOO_SLOW: 47,
    Problem.NO_SUCH_DATABASE: 235,
    Problem.UNAVAILABLE: 2,
}
_SORT_MODIFIERS = {"case": 91, "missing": 92}


def diagnostic_for(refusal: Refusal) -> Diagnostic:
    number = NUMBERS[refusal.problem]
    if refusal.problem is Problem.SORT_MODIFIER:
        for word, own_number in _SORT_MODIFIERS.items():
            if word in refusal.detail.lower():
                number = own_number
                break
    return Diagnostic(number, refusal.detail or str(refusal), str(refusal))
