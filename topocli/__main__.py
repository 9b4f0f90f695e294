"""`python -m topocli`."""

from topocli.cli import main

if __name__ == "__main__":
    main(prog_name="topocli")
