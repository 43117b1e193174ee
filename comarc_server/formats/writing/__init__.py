"""From a converted record to bytes, and from many records to a file."""
