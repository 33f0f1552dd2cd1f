"""The names that programs rely on. At a release, run this module and save released.json."""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import tempfile
from pathlib import Path

TABLE = "lab,value,u,repeat\nA,10.1,0.1,1\nA,10.1,0.1,2\nB,10.2,0.1,1\nC,10.6,0.1,1\n"


def names_in(node, path=""):
    """Each key of nested JSON, with the keys above it."""
    if isinstance(node, list):
        for each in node:
            yield from names_in(each, path)
    elif isinstance(node, dict):
        for key, each in node.items():
            yield path + key
            yield from names_in(each, f"{path}{key}.")


def api():
    from pilotlab.api.schema import description

    schema = json.loads(description())
    for route, operations in schema["paths"].items():
        for method, operation in operations.items():
            given = [each["name"] for each in operation.get("parameters", ())]
            yield f"{method} {route}", [*given, *operation["responses"]]
    for name, shape in schema["components"]["schemas"].items():
        fields = shape.get("properties", {})
        choices = [
            f"{key}={each}"
            for key, field in fields.items()
            for kind in field.get("anyOf", [field])
            for each in kind.get("enum", ())
        ]
        yield f"shape {name}", [*fields, *choices]


def engine():
    from analysis import engine

    for name in engine.__all__:
        each = getattr(engine, name)
        is_called = inspect.isfunction(each) or dataclasses.is_dataclass(each)
        yield f"engine {name}", list(inspect.signature(each).parameters) if is_called else []


def printed(*arguments):
    from pilotlab.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(list(arguments))
    return out.getvalue()


def command_line():
    from pilotlab import commands

    for command in sorted(Path(commands.__file__).parent.glob("[a-z]*.py")):
        name = command.stem.strip("_").replace("_", "-")
        yield f"pilotlab {name}", re.findall(r"^  (--[\w-]+)", printed(name, "--help"), re.M)
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, "table.csv")).write_text(TABLE)
        options = ("--json", "--pairs", "--advice", "--exclusion=sequential", "--pilot=A")
        answer = json.loads(printed("evaluate", str(table), *options, "--sigma-pt=1"))
    yield "JSON of pilotlab evaluate", sorted(set(names_in(answer)))


def surface():
    return dict([*api(), *engine(), *command_line()])


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    lines = (f"{json.dumps(key)}: {json.dumps(names)}" for key, names in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
