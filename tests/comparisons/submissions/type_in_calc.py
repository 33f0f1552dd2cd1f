"""Types into a workbook in LibreOffice, as a person does. It runs in a Python that has `uno`.

Arguments: the workbook, a JSON object of cell names and texts, and the endings to save it with.
"""

import json
import subprocess
import sys
import time
import uuid
from pathlib import Path

import uno

FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "xls": "MS Excel 97", "ods": "calc8"}


def named(**values):
    kind = "com.sun.star.beans.PropertyValue"
    return tuple(uno.createUnoStruct(kind, Name=name, Value=v) for name, v in values.items())


def connect(address):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(600):
        try:
            return resolver.resolve(f"uno:{address}StarOffice.ServiceManager")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def main(path, cells, *endings):
    path, address = Path(path), f"pipe,name={uuid.uuid4().hex};urp;"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    with subprocess.Popen(["soffice", profile, "--headless", f"--accept={address}"]):
        services = connect(address)
        desktop = services.createInstance("com.sun.star.frame.Desktop")
        try:
            book = desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, ())
            keys = services.createInstance("com.sun.star.frame.DispatchHelper")
            frame = book.CurrentController.Frame
            for name, text in json.loads(cells).items():
                keys.executeDispatch(frame, ".uno:GoToCell", "", 0, named(ToPoint=name))
                keys.executeDispatch(frame, ".uno:EnterString", "", 0, named(StringName=text))
            for ending in endings:
                target = path.with_name(f"typed.{ending}").as_uri()
                book.storeToURL(target, named(FilterName=FILTERS[ending]))
            book.close(True)
        finally:
            desktop.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
