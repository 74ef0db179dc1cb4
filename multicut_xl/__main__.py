"""`python -m multicut_xl` does the same as the `multicut` command, for when that is not on the path."""

import sys

from multicut_xl.cli import main

if __name__ == "__main__":
    sys.exit(main())
