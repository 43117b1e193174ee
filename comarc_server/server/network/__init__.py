"""The port and its connections, whichever protocol they speak."""
