"""The client's half of SRU: a search as a query string, and a response as its records."""
