"""From one record to the same record in another format. Each kind of record has its own folder."""
