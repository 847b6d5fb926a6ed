"""`python -m qnet_site` is the `qnet` command."""

from qnet_site.cli import main

if __name__ == "__main__":
    main()
