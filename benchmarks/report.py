"""Run one case, and print it."""

import subprocess

from benchmarks.measure import AbsentError, Case


def run_case(name: str, case: Case) -> bool:
    """False if the peer disagrees or fails. A ratio is printed only for answers that agree."""
    print(f"\n{name}: {case.__doc__}", flush=True)
    try:
        result = case()
        _print_time("longevity", result.seconds, result.note)
        if result.peer is None:
            return True
        peer = result.peer()
    except AbsentError as absent:
        print(f"  not run: {absent}")
        return True
    except subprocess.CalledProcessError as failure:
        print(f"  FAILED: {failure.stderr}")
        return False
    verdict = f"{peer.seconds / result.seconds:.1f} times ours; agrees" if peer.agrees else "DISAGREES"
    _print_time(peer.name, peer.seconds, f"{verdict}: {peer.evidence}")
    return peer.agrees


def _print_time(name: str, seconds: float, note: str) -> None:
    print(f"  {name:<20}{seconds:9.4f} s  {note}".rstrip(), flush=True)
