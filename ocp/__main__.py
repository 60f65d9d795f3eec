"""`python -m ocp` is the `ocp` command."""

from ocp.cli import main

if __name__ == "__main__":
    main()
