"""The client's half of Z39.50, which the standard calls the origin: requests to bytes, bytes to replies."""
