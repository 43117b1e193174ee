import sys

from tools.reference import NAMES, path_of, text_of

for name in sys.argv[1:] or NAMES:
    path_of(name).write_text(text_of(name), encoding="utf-8")
