"""The steps of setting a plant up, as a user takes them.

`python -m tests.support.tutorial` renews the pictures of docs/connecting.md, from a made-up fortnight.
"""

import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from tests.support.browser import running, settle, visit
from tests.support.needs import DATA, ROOT, free_port

PICTURES = ROOT / "docs" / "connecting"


@contextmanager
def setting_up(folder):
    port = free_port()
    with running([sys.executable, "-m", "boilerhouse", "setup", str(folder), "--port", str(port)], port) as (url, _):
        yield url


class User:
    """Counts what it does: a click, a choice from a list or a filled field is one act."""

    def __init__(self, tab):
        self.tab, self.acts = tab, 0

    def _done(self):
        self.acts += 1
        return settle(self.tab)

    def upload(self, path):
        self.tab.locator("input[type=file]").set_input_files(path)
        self.tab.locator(".notice").first.wait_for()
        return self._done()

    def press(self, name, role="button"):
        self.tab.get_by_role(role, name=name, exact=True).first.click()
        return self._done()

    def tick(self, words):
        self.tab.get_by_text(words).click()
        return self._done()

    def fill(self, label, text, nth=0):
        field = self.tab.get_by_label(label, exact=True).nth(nth)
        field.clear()
        field.press_sequentially(text)
        field.press("Enter")
        return self._done()

    def pick(self, label, option, nth=0):
        self.tab.get_by_role("combobox", name=label).nth(nth).click()
        self.tab.keyboard.press("ControlOrMeta+a")
        self.tab.keyboard.insert_text(option)
        self.tab.get_by_role("option", name=option, exact=True).click()
        return self._done()


def made_up_export(path):
    """The made-up day again and again, with a little noise, under the headings that a logger might have."""
    day = pd.read_csv(DATA / "inputs" / "clean.csv").iloc[:, 1:]
    days = pd.concat([day] * 14, ignore_index=True)
    days *= 1 + 0.002 * np.random.default_rng(1).standard_normal(days.shape)
    headings = {"B1_O2": "O2 (%)", "B1_TFLUE": "Flue temp (°C)", "B1_STEAM": "Steam flow (t/h)"}
    headings |= {"B1_PSTEAM": "Steam pressure", "B1_TSTEAM": "Steam temp (°C)", "B1_TFEED": "Feedwater temp (°C)"}
    days = days[list(headings)].rename(columns=headings).round(2)
    days.index = pd.date_range("2026-01-05", periods=len(days), freq="h", name="Time")
    days.to_csv(path)
    return path


def _picture(tab, name):
    path = PICTURES / f"{name}.png"
    tab.mouse.move(0, 0)
    box = tab.locator("[class*=st-key-view-]").bounding_box()
    height = min(box["y"] + box["height"] + 12, tab.viewport_size["height"])
    tab.screenshot(path=path, clip={"x": 0, "y": 0, "width": tab.viewport_size["width"], "height": height})
    Image.open(path).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    print(f"Wrote {path}")


def _walk(folder):
    with setting_up(folder / "plant") as url, visit(url, {"width": 1280, "height": 1080}) as tab:
        user = User(tab)
        user.upload(made_up_export(folder / "made-up-export.csv"))
        user.fill("Plant's name", "Made-up boiler house")
        _picture(user.fill("Currency", "EUR"), "1-exports")
        user.press("Next")
        user.fill("Heating value", "39.2")
        _picture(user.fill("Price, EUR", "350"), "2-boilers")
        user.press("Next")
        user.pick("Unit", "kgf/cm²", nth=3)
        _picture(tab, "3-columns")
        _picture(user.press("Next"), "4-balance")
        user.press("Save and open the plant")
        tab.get_by_text("Month by month").wait_for()
        _picture(settle(tab), "5-findings")
        user.press("Set-up", "link")
        _picture(user.fill("Blowdown, % of steam", "2"), "6-changing")


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        _walk(Path(temporary))
