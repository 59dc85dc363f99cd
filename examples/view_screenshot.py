"""Save the README's picture: a synthetic run in `tandelta view`. Needs Playwright and Chromium."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

SCANS = Path(__file__).with_name("synthetic-krs5-scans.csv")
RUN = (
    *("--guide", "WR10", "--mount", "wafer", "--walls", "2e7S/m", "--material", "KRS-5"),
    *("--temperature", "23C", "--name", "KRS-5 wafers (synthetic readings)"),
)
# The width of each window in pixels, and the part of the page that it is scrolled to.
WINDOWS = ((900, "body"), (390, "#figure-scans-0"))
HEIGHT, BORDER = 790, 6


def screenshots(address: str) -> list[Image.Image]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(120_000)
        page.goto(address.replace("/?", "/runs/1?"))
        shots = []
        for width, part in WINDOWS:
            page.set_viewport_size({"width": width, "height": HEIGHT})
            page.locator(part).evaluate("part => part.scrollIntoView()")
            shots.append(Image.open(io.BytesIO(page.screenshot())))
        return shots


def main() -> None:
    tandelta = (sys.executable, "-m", "tandelta.app")
    with tempfile.TemporaryDirectory() as folder:
        db = ("--db", Path(folder, "lab.sqlite"))
        for command in (("import", SCANS, *RUN), ("analyze", "1")):
            subprocess.run([*tandelta, *command, *db], check=True)
        command = [*tandelta, "view", "--no-browser", *db]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as view:
            try:
                shots = screenshots(view.stdout.readline().strip())
            finally:
                view.terminate()
    size = sum(shot.width + BORDER for shot in shots) + BORDER, HEIGHT + 2 * BORDER
    picture, left = Image.new("RGB", size, "#d5d9de"), BORDER
    for shot in shots:
        picture.paste(shot, (left, BORDER))
        left += shot.width + BORDER
    picture.quantize(method=Image.Quantize.FASTOCTREE).save("view.png", optimize=True)


if __name__ == "__main__":
    main()
