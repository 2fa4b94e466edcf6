"""Runs every benchmark, or those named, and prints each figure beside its threshold."""

import importlib
import sys
from pathlib import Path

from harness import print_table


def main() -> None:
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    known = [file.stem.removeprefix("bench_") for file in files]
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        sys.exit(f"No benchmark {', '.join(sorted(unknown))}. There are: {', '.join(known)}.")
    print_table(row for name in names for row in importlib.import_module(f"bench_{name}").rows())


if __name__ == "__main__":
    main()
