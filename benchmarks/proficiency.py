"""Time the evaluation of a synthetic proficiency test: 6 analytes, 2 samples, duplicates.

python -m benchmarks.proficiency [LABS]
"""

import resource
import sys
import time
from random import Random

from analysis.evaluate import evaluate
from analysis.formats.method import Method
from analysis.formats.snapshot import Lab, Point, Result, Series, Snapshot


def synthetic(labs: int, method: Method) -> Snapshot:
    rng = Random(1)

    def point(key: str) -> Point:
        results = (
            Result(lab=str(lab), value=f"{rng.gauss(bias, 0.2):.2f}", group=f"Method {lab % 4}")
            for lab in range(labs)
            for bias in [rng.gauss(10, 1)] * 2
        )
        return Point(key=key, results=tuple(results))

    series = (Series(key=str(n), points=(point("A"), point("B")), method=method) for n in range(6))
    everyone = (Lab(key=str(lab), label=str(lab)) for lab in range(labs))
    return Snapshot(labs=tuple(everyone), series=tuple(series))


def main() -> None:
    labs = int(sys.argv[1]) if sys.argv[1:] else 2000
    for name in ("algorithm-a", "q-hampel"):
        method = Method(name=name, verdict_by="z-or-z-prime", groups="scores", precision=True)
        snapshot = synthetic(labs, method)
        start = time.process_time()
        evaluate(snapshot)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{name}, {labs} labs: {time.process_time() - start:.1f} s of CPU, peak {peak:.0f} MB"
        )


if __name__ == "__main__":
    main()
