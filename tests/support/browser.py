"""Drives the machine's own Chromium, headless, and records what each tab asks for and complains of."""

import contextlib
import os
import shutil
from dataclasses import dataclass, field
from urllib.parse import urlencode

import pytest
from playwright.sync_api import Page, expect, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
# Left alone, Chromium calls its maker's hosts at every start.
FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
# It only keeps a broken run from hanging.
PATIENCE_MS = 30_000


@dataclass
class Tab:
    page: Page
    requested: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def visit(self, root, **question):
        """Opens the page, as a shared link if there is a question."""
        self.page.goto(f"{root}/#{urlencode(question)}" if question else f"{root}/")
        return self.page


@contextlib.contextmanager
def chromium():
    path = os.environ.get("SGQ_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.skip(f"none of {', '.join(NAMES)} is on PATH, and SGQ_BROWSER names no browser")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(path) or path, args=FLAGS)
        with contextlib.closing(browser):
            yield browser


@contextlib.contextmanager
def new_tab(browser, **options):
    """A tab with storage of its own. A script's uncaught error fails the test."""
    with contextlib.closing(browser.new_context(**options)) as context:
        context.set_default_timeout(PATIENCE_MS)
        tab, uncaught = Tab(context.new_page()), []
        context.on("request", lambda request: tab.requested.append(request.url))
        tab.page.on("console", lambda message: message.type == "error" and tab.errors.append(message.text))
        tab.page.on("pageerror", lambda error: uncaught.append(str(error)))
        yield tab
        assert uncaught == []
