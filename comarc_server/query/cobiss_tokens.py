"""The COBISS command language, as tokens.

A phrase after `XX=` has no quotes, and runs to the next operator, closing bracket, limit or prefix.
A `/` starts a suffix or limit only when a known one follows and ends the term.
"""

import re
from dataclasses import dataclass
from typing import Literal

from comarc_server.errors import did_you_mean
from comarc_server.query.clauses import YEARS
from comarc_server.query.refusal import Problem, Refusal, syntax_error
from comarc_server.query.vocabulary import Vocabulary

Kind = Literal["word", "quoted", "phrase", "boolean", "proximity", "(", ")", "suffix", "limit"]

WORDS = ("word", "quoted")
TERMS = (*WORDS, "phrase")
_SPACE = re.compile(r"\s*")
_SELECT = re.compile(r"\s*select\s+(?=\S)", re.IGNORECASE)
_PREFIX = re.compile(r"([A-Za-z][A-Za-z0-9]*)\s*=\s*")
_BOOLEAN = re.compile(r'(and|or|not)(?![^\s("])', re.IGNORECASE | re.ASCII)
_PROXIMITY = re.compile(r"\(\s*(|[sf]|(?:[1-9][0-9]{0,3})?[wn])\s*\)", re.IGNORECASE | re.ASCII)
_COMPARISON = re.compile(r"([A-Za-z][A-Za-z0-9]*)\s*[<>]=?\s*\d")
_PLURAL = re.compile(r"(?<=[^\W\d_])\([a-z]\)(?![^\s,.:;/-])", re.IGNORECASE)
_OPERAND = re.compile(rf"\s*\(*\s*{_PREFIX.pattern}")
_QUOTED = re.compile(r'\*?"[^"]*"\*?')
_END_OF_WORD = re.compile(r'[\s()"]|\Z')
_SLASHES = re.compile(r"(?>(?:/[A-Za-z0-9:,]{1,100}+){1,20})(?![^\s()])")


@dataclass(slots=True)
class Token:
    """One term, operator, bracket, suffix or limit of a query."""

    kind: Kind
    text: str
    column: int
    codes: tuple[str, ...] = ()
    """A phrase's prefix, or the suffixes that cover a word."""


class Tokeniser:
    """Cuts one query into tokens."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text = text
        self._vocabulary = vocabulary
        self._at = select.end() if (select := _SELECT.match(text)) else 0
        self._tokens: list[Token] = []
        self._prefixes = [""]  # for each open bracket, as in LA=(slv or eng)

    def tokens(self) -> list[Token]:
        while self._take(_SPACE) and self._at < len(self._text):
            column, sign = self._at + 1, self._text[self._at]
            if prefix := self._take(_PREFIX):
                self._read_prefixed(prefix[1], column)
            elif not self._prefixes[-1] and self._at_comparison():
                raise self._refuse_comparison(column)
            elif operator := self._take(_PROXIMITY):
                self._tokens.append(Token("proximity", operator[1].upper() or "W", column))
            elif operator := self._take(_BOOLEAN):
                self._tokens.append(Token("boolean", operator[1].upper(), column))
            elif sign in "()":
                self._read_bracket(self._prefixes[-1])
            elif qualifiers := self._find_qualifiers(self._at):
                self._tokens += qualifiers
                self._at = qualifiers[-1].column + len(qualifiers[-1].text)
            elif self._prefixes[-1]:
                self._read_phrase(self._prefixes[-1], column)
            elif quoted := self._take(_QUOTED):
                self._tokens.append(Token("quoted", quoted[0].replace('"', ""), column))
            else:
                self._read_word()
        return self._tokens

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _at_comparison(self) -> bool:
        """Tell whether a comparison such as `PY>1990` starts here.

        As two keywords it would quietly find nothing.
        """
        found = _COMPARISON.match(self._text, self._at)
        return bool(found and found[1].upper() in self._vocabulary.phrases)

    def _refuse_comparison(self, column: int) -> Refusal:
        code = self._vocabulary.roles.year or "XX"
        return syntax_error(f"a range is written {code}=1990:2000, {code}=1990: or {code}=:2000", column)

    def _read_bracket(self, prefix: str) -> None:
        opens = self._text[self._at] == "("
        self._at += 1
        self._tokens.append(Token("(" if opens else ")", self._text[self._at - 1], self._at))
        if opens:
            self._prefixes.append(prefix)
        elif len(self._prefixes) > 1:
            self._prefixes.pop()

    def _read_word(self) -> None:
        start = self._at
        if self._text[start] == '"':
            raise syntax_error("this quotation mark is never closed", start + 1)
        self._at += 1
        while not _END_OF_WORD.match(self._text, self._at) and not self._find_qualifiers(self._at):
            self._at += 1
        self._tokens.append(Token("word", self._text[start : self._at], start + 1))

    def _read_prefixed(self, name: str, column: int) -> None:
        code = name.upper()
        if code == "KW":
            return  # what follows are keywords anyway
        if code not in self._vocabulary.phrases:
            hint = f"; it is a suffix: word/{code}" if code in self._vocabulary.words else ""
            hint = hint or did_you_mean(code, self._vocabulary.phrases)
            hint = hint or f"; try {self._vocabulary.suggested_prefixes}"
            raise Refusal(
                Problem.INDEX, f"column {column}: there is no prefix {name[:100]}={hint}", name, column=column
            )
        if re.match(r"(?i)\([^()]*\s(and|or|not)\s", self._text[self._at :]):
            self._read_bracket(code)
        else:
            self._read_phrase(code, column)

    def _read_phrase(self, code: str, column: int) -> None:
        start = self._at
        brackets: list[int] = []
        while self._at < len(self._text) and (brackets or not self._ends_phrase(start)):
            sign = self._text[self._at]
            if sign == '"':
                if not self._take(_QUOTED):
                    raise syntax_error("this quotation mark is never closed", self._at + 1)
                continue
            self._at += 1
            if sign == "(":
                brackets.append(self._at)
            elif sign == ")":
                brackets.pop()
        if brackets:
            raise syntax_error("this bracket is never closed", brackets[-1])
        if self._at == start:
            raise syntax_error(f"{code}= needs a phrase after it", self._at + 1)
        self._tokens.append(Token("phrase", self._text[start : self._at].replace('"', ""), column, (code,)))

    def _ends_phrase(self, start: int) -> bool:
        text, at = self._text, self._at
        if text[at] == ")" or self._find_qualifiers(at):
            return True
        if operator := _PROXIMITY.match(text, at):
            if _PLURAL.match(text, at):  # as in TI=Politique(s) de la ville
                return bool(_OPERAND.match(text, operator.end()))
            return bool(text[operator.end() :].strip())
        if at == start or not (text[at - 1].isspace() or text[at - 1] in ')"'):
            return False
        prefix = _PREFIX.match(text, at)
        return bool(
            _BOOLEAN.match(text, at) or (prefix and prefix[1].upper() in ("KW", *self._vocabulary.phrases))
        )

    def _find_qualifiers(self, at: int) -> list[Token]:
        """Return the suffixes and limits that start here, if all of them are known."""
        slashes = _SLASHES.match(self._text, at)
        tokens = []
        for name in slashes[0].upper().split("/")[1:] if slashes else ():
            if name in self._vocabulary.limits or (self._vocabulary.roles.year and YEARS.fullmatch(name)):
                tokens.append(Token("limit", name, at + 1))
            elif all(code in self._vocabulary.words for code in name.split(",")):
                tokens.append(Token("suffix", name, at + 1, tuple(name.split(","))))
            else:
                return []
            at += len(name) + 1
        return tokens
