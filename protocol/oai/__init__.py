"""OAI-PMH 2.0, as a provider needs it: requests in, and responses out."""
