"""Make the README's pictures from the demo: `.venv/bin/python -m scripts.pictures`."""

import io
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader

from tests.journeys.steps import chromium, click, download, open_tab
from tests.servers import ROOT, Site
from tests.waiting import wait_for

PICTURES = ROOT / "docs/pictures"
WIDTH, HEIGHT = 1200, 850


def save(picture: Image.Image, name: str) -> None:
    framed = ImageOps.expand(picture.convert("RGB"), 1, "#85919b")
    framed.quantize(dither=Image.Dither.NONE).save(PICTURES / f"{name}.png", optimize=True)


def shoot(page: Page, name: str) -> None:
    page.wait_for_load_state("networkidle")
    save(Image.open(io.BytesIO(page.screenshot())), name)


def two_pages(pdf: bytes) -> Image.Image:
    texts = [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]
    spread = Image.new("RGB", (WIDTH, HEIGHT), "white")
    for side, mark in enumerate(["Graphical summary", "KCRVs and the consistency test"]):
        number = next(n for n, text in enumerate(texts, 1) if mark in text)
        command = f"pdftoppm -png -f {number} -l {number} -scale-to {HEIGHT} -".split()
        picture = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout
        spread.paste(Image.open(io.BytesIO(picture)), (side * WIDTH // 2, 0))
    return spread


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(Path(folder), "--demo") as site,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium())
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.set_default_timeout(180_000)
        page.goto(site.link("/demo/"))
        click(page, "Continue as the coordinator")
        page.get_by_role("link", name="CCM.FF-K3.2011", exact=True).click()
        open_tab(page, "Reports")
        pdf = download(page, page.get_by_role("link", name="Download the draft PDF"))
        save(two_pages(pdf), "report")
        open_tab(page, "Evaluation")
        shoot(page, "evaluation")
        click(page, "20 m/s", "link")
        shoot(page, "point")
        click(page, "Comparisons", "link")
        last_loaded = page.get_by_role("link", name="SYNTHETIC-K5")
        wait_for(lambda: page.reload() and last_loaded.count(), "the last example")
        click(page, "SYNTHETIC-K5", "link")
        open_tab(page, "Schedule")
        shoot(page, "schedule")


if __name__ == "__main__":
    main()
