"""The wheel alone, away from the checkout."""

import subprocess
import sys
import urllib.request
import zipfile

import pytest

from tests.servers import ROOT, Site

pytestmark = pytest.mark.slow

PACKAGES = ["participants", "comparisons", "analysis", "reports", "pilotlab"]


def test_the_wheel_holds_every_file_and_serves_the_demo(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
        packed = set(wheel.namelist())
    wanted = {
        ("" if folder in PACKAGES else "pilotlab/") + path.relative_to(ROOT).as_posix()
        for folder in [*PACKAGES, "templates", "static"]
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert wanted - packed == set()

    command, path = [sys.executable, "-P", "-m", "pilotlab"], str(tmp_path / "installed")
    site = Site(tmp_path / "site", "--demo", "--web-only", command=command, PYTHONPATH=path)
    assert site.python("import reports; print(reports.__file__)").startswith(path)
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    browser = urllib.request.build_opener(*handlers)
    with site:
        with browser.open(site.link("/demo/")) as page:
            assert b"CCM.FF-K3.2011" in page.read()
        with browser.open(f"{site.url}/static/pilotlab.css") as styles:
            assert styles.read() == (ROOT / "static/pilotlab.css").read_bytes()
    assert "Loaded CCM.FF-K3.2011" in site.output()
