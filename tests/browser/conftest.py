"""A real server and the Chromium on PATH. Screenshots go to the folder in RDFPROB_SCREENSHOTS."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from query_page import QueryPage
from serving import ROOT, served

HERE = Path(__file__).parent
DATA = ROOT / "examples/quickstart/data.ttl", HERE / "data.ttl"
OFFLINE = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
]
PATIENCE = 60_000


@pytest.fixture(scope="session")
def address():
    with served(*DATA) as client:
        yield client.url


@pytest.fixture
def mounted(homes):
    with served(*DATA, program=[HERE / "mounted.py"]) as client:
        homes.append(client.url)
        yield client.url


@pytest.fixture
def writable(homes):
    with served(*DATA, "--allow-update") as client:
        homes.append(client.url)
        yield client


@pytest.fixture
def homes(address):
    """The addresses below which the page may make requests."""
    return [address]


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium")
    assert path, "chromium is not on PATH"
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def requests():
    return []


@pytest.fixture
def ui(browser, address, homes, requests):
    """Afterwards, there must have been no error, no dialog and no request elsewhere."""
    faults = []

    def note(message):
        # The browser itself logs the status of a request that the server refuses.
        is_refusal = "status of 400" in message.text
        if message.type in ("error", "warning") and not is_refusal:
            faults.append(message.text)

    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(PATIENCE)
        context.on("request", lambda request: requests.append(request.url))
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        ui = QueryPage(page)
        ui.open(address)
        yield ui
    assert faults == []
    assert requests
    assert [url for url in requests if not url.startswith((*homes, "data:"))] == []


@pytest.fixture
def screenshot(ui, tmp_path):
    folder = Path(os.environ.get("RDFPROB_SCREENSHOTS", tmp_path))
    return lambda name: ui.page.screenshot(path=folder / f"{name}.png")
