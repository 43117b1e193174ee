"""One module for each command: its options and its help. It imports little, so that --help is instant."""
