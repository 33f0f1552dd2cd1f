"""Importing 200 labs by 30 measurands: CPU time, and the longest time with the write lock.

python -m pytest -s benchmarks/imports.py
"""

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager

import pytest

from comparisons.locking import writing
from comparisons.submissions import imports
from tests.world import World

LABS, MEASURANDS = 200, 30


@pytest.mark.django_db
def test_import(monkeypatch: pytest.MonkeyPatch) -> None:
    pilot, locked = World().access("pilot"), []
    pilot.comparison.artefacts.update(name="Sample")

    @contextmanager
    def timed(comparison: object) -> Iterator[None]:
        start = time.process_time()
        with writing(pilot.comparison):
            yield
        locked.append(time.process_time() - start)

    monkeypatch.setattr(imports, "writing", timed)
    draw = random.Random(1)
    for name, prefix in (("new labs and measurands", "A"), ("into known measurands", "B")):
        rows = [
            f"{prefix}{lab},Sample,Analyte {n},{draw.gauss(10 + n, 0.2):.3f},0.2"
            for n in range(MEASURANDS)
            for lab in range(LABS)
        ]
        content = "\n".join(["lab,artefact,measurand,value,u", *rows]).encode()
        answers = {f"measurand:sample/analyte {n}": "new" for n in range(MEASURANDS)}
        locked.clear()
        start = time.process_time()
        sealed = imports.import_table(pilot, name="all.csv", content=content, answers=answers)
        spent = time.process_time() - start
        assert len(sealed) == LABS * MEASURANDS
        print(f"{name}: {spent:.1f} s; lock for at most {max(locked):.1f} s")
