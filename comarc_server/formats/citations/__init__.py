"""Citations in the formats of reference managers and spreadsheets. A record's text stays text in each."""
