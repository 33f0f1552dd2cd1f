import json
from pathlib import Path

from tests.pilotlab.surface import surface


def test_no_released_route_field_flag_or_function_is_gone():
    released = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))
    today = surface()
    assert released.keys() - today.keys() == set()
    lost = {key: set(names) - set(today[key]) for key, names in released.items()}
    assert {key: names for key, names in lost.items() if names} == {}
    # Programs may pass these arguments by position.
    for key, names in released.items():
        if key.startswith("engine "):
            assert today[key][: len(names)] == names
