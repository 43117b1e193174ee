"""One reader for each file format. A reader cuts a file into records, and parses each of them."""
