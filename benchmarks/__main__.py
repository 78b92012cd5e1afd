"""Time the named cases, or all. Ends with status 1 if a peer's answer disagrees, or a peer fails."""

import argparse
import os
import platform
import sys

# Before NumPy loads; child processes inherit them.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


def main() -> int:
    from benchmarks.registry import CASES
    from benchmarks.report import run_case

    listing = "\n".join(f"  {name:<20}{case.__doc__}" for name, case in CASES.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog=f"cases:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("cases", nargs="*", metavar="CASE")
    names = parser.parse_args().cases or list(CASES)
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"no case is called {', '.join(unknown)}; choose from {', '.join(CASES)}")
    print(f"{platform.platform()}, Python {platform.python_version()}, one thread, wall time")
    passed = [run_case(name, CASES[name]) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
