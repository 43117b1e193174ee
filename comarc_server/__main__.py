"""`python -m comarc_server` is the same as `comarc-server`."""

from comarc_server.cli.main import main

if __name__ == "__main__":
    main(prog_name="comarc-server")
