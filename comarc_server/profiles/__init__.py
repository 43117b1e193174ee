"""What a record is: one folder for each kind of record, and in it one module for each dialect."""
