import os
import shutil
from urllib.parse import urlsplit

import pytest
from browsing import PATIENCE

QUIET = [
    "--disable-gpu",
    "--disable-smooth-scrolling",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def missing(reason):
    if os.environ.get("SIRTEACH_REQUIRE_BROWSER") == "1":
        pytest.fail(f"SIRTEACH_REQUIRE_BROWSER is set, but {reason}")
    pytest.skip(reason)


# Not for the whole session: Playwright keeps an event loop running, which other tests would see.
@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        missing("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def offline_page(chromium):
    """A 1280x720 page. Any request that would leave loopback is stopped, and listed in .escapes."""
    page = chromium.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(1000 * PATIENCE)
    page.escapes = []

    def leaves(url):
        parts = urlsplit(url)
        return parts.scheme in ("http", "https", "ws", "wss") and parts.hostname != "127.0.0.1"

    def stop(route):
        page.escapes.append(route.request.url)
        route.abort()

    page.route(leaves, stop)
    page.route_web_socket(leaves, lambda socket: page.escapes.append(socket.url))
    yield page
    page.close()
