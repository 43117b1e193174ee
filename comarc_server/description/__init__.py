"""The one reading of a record, which the index, every format, the web page and the command line share."""
