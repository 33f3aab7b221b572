"""`python -m sirteach`, for machines where the `sirteach` command is not on the path."""

from sirteach.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
