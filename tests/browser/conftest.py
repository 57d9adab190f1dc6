"""The built site, served on loopback under a sub-path, and a Chromium that can reach only that."""

import functools
import http.server
import os
import shutil
import threading
from pathlib import Path

import pytest

from basestock.paper.storage import shipped_root

SITE = Path(os.environ.get("BASESTOCK_SITE") or shipped_root() / "_build" / "html").resolve()
SUB_PATH = "/some/sub-path/"
QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def unavailable(reason: str) -> None:
    if os.environ.get("BASESTOCK_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


def pytest_generate_tests(metafunc):
    """Run a test that takes `page_path` once for each page of the site."""
    if "page_path" in metafunc.fixturenames:
        paths = [path.relative_to(SITE).as_posix() for path in sorted(SITE.rglob("*.html"))]
        pages = [path for path in paths if not path.startswith("_") and path != "index.html"]
        # With no site there is still one case, which says why it is skipped.
        metafunc.parametrize("page_path", pages or ["index.html"])


class SubPathHandler(http.server.SimpleHTTPRequestHandler):
    def send_head(self):
        if not self.path.startswith(SUB_PATH):
            return self.send_error(404)
        self.path = "/" + self.path.removeprefix(SUB_PATH)
        return super().send_head()

    def log_message(self, format, *args):
        """The `problems` fixture reports the requests that matter."""


@pytest.fixture(scope="session")
def site_folder():
    if not (SITE / "index.html").exists():
        unavailable("no site is built; run make book")
    return SITE


@pytest.fixture(scope="session")
def site_url(site_folder):
    """The site's address, with a trailing slash."""
    handler = functools.partial(SubPathHandler, directory=site_folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        unavailable("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def problems():
    """The failed requests, requests to other hosts and script errors of `page`."""
    return []


@pytest.fixture
def page(site_url, browser, problems):
    """A desktop page. Any entry in `problems` fails the test when it ends."""

    def block(route):
        problems.append(f"request to another host: {route.request.url}")
        route.abort()

    def note_failure(request):
        if request.failure != "net::ERR_ABORTED":  # cut short by leaving the page
            problems.append(f"{request.failure}: {request.url}")

    origin = site_url.removesuffix(SUB_PATH) + "/"
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.route(lambda url: not url.startswith((origin, "file:", "data:", "blob:")), block)
    page = context.new_page()
    page.on("requestfailed", note_failure)
    page.on("response", lambda r: r.status >= 400 and problems.append(f"{r.status}: {r.url}"))
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    page.on("console", lambda m: m.type == "error" and problems.append(f"console: {m.text}"))
    yield page
    context.close()
    assert problems == []
