"""`python -m pywoods` is the same as the `pywoods` command."""

from pywoods.hosts.cli import main

if __name__ == "__main__":
    main()
