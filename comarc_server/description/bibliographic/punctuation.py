"""ISBD punctuation of bibliographic fields, by config/bibliographic/punctuation.toml."""

from comarc_server.description.punctuation import Punctuation

PUNCTUATION = Punctuation("bibliographic/punctuation")

punctuate = PUNCTUATION.punctuate
join_subfields = PUNCTUATION.join
isolate_subfield = PUNCTUATION.isolate
