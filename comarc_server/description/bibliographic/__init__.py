"""What a bibliographic record says: its titles, names, dates, imprint, subjects and links."""
