"""Fetching records from other libraries. The server never imports this, so no request can make it fetch."""
