"""The OAI-PMH provider. Each database and each view is a repository of its own."""
