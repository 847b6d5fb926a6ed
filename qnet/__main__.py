"""`python -m qnet` is the `qnet` command."""

from qnet.cli import main

if __name__ == "__main__":
    main()
