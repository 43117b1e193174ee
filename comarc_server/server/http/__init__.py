"""What is served over HTTP: SRU, the web page, health and metrics."""
