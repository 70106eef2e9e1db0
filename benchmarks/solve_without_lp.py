"""This is `solve_alone.py` without the LP bound. Where HiGHS cannot be loaded, the packing goes on alone."""

import sys

import solve_alone

if __name__ == "__main__":
    sys.modules["highspy"] = None
    solve_alone.main()
