import functools
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

PHONE = {"width": 360, "height": 740}

UNTYPESET = """() => [...document.querySelectorAll('article .math')]
    .filter(math => !math.querySelector('mjx-container')
        || math.querySelector('mjx-merror, mjx-mtext[style*="red"]'))
    .map(math => math.textContent)"""
WITHOUT_ALT_TEXT = """() => [...document.querySelectorAll('article img')]
    .filter(image => !image.alt.trim() || /_images\\/|^<Figure/.test(image.alt))
    .map(image => image.src)"""
UNFOLD = "() => document.querySelectorAll('article details').forEach(fold => fold.open = true)"
FINISH_TRANSITIONS = """() => document.getAnimations()
    .filter(animation => animation instanceof CSSTransition)
    .forEach(transition => transition.finish())"""
OVERFLOW = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"


def open_typeset(page, url):
    page.goto(url)
    if page.locator("article .math").count():
        page.wait_for_function("window.MathJax?.startup?.promise !== undefined")
        page.evaluate("async () => { await MathJax.startup.promise }")


@functools.cache
def parsed(path: Path) -> BeautifulSoup:
    return BeautifulSoup(path.read_bytes(), "html.parser")


@functools.cache
def anchors(path: Path) -> set[str]:
    return {element["id"] for element in parsed(path).select("[id]")}


def test_a_page_reads_well_on_a_desktop_and_a_phone(page, site_url, page_path, problems):
    open_typeset(page, site_url + page_path)
    page.evaluate(UNFOLD)
    assert page.evaluate(UNTYPESET) == []
    assert page.evaluate(WITHOUT_ALT_TEXT) == []
    assert page.evaluate(OVERFLOW) <= 0
    page.set_viewport_size(PHONE)
    page.evaluate(FINISH_TRANSITIONS)
    assert page.evaluate(OVERFLOW) <= 0
    assert problems == []


def test_internal_links_and_anchors_resolve(site_folder, page_path):
    source, broken = site_folder / page_path, []
    for link in parsed(source).select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme or url.netloc:
            continue
        target = (source.parent / unquote(url.path)).resolve() if url.path else source
        exists = target.is_relative_to(site_folder) and target.is_file()
        if not exists or (url.fragment and unquote(url.fragment) not in anchors(target)):
            broken.append(link["href"])
    assert broken == []


def test_the_site_opens_from_its_folder_with_no_server(page, site_folder):
    page.goto((site_folder / "index.html").as_uri())
    page.wait_for_url("**/book/introduction.html")
    open_typeset(page, page.url)
    assert page.locator("article h1").count() == 1
    assert page.evaluate(UNTYPESET) == []


def test_search_finds_a_page(page, site_url):
    page.goto(site_url + "search.html?q=cost")
    page.wait_for_selector("#search-results li a")
    assert page.locator("#search-results li a").count() > 0


def test_each_chapter_downloads_as_a_notebook(site_folder):
    notebooks = list((site_folder / "_sources" / "book").glob("*.ipynb"))
    assert notebooks
    for notebook in notebooks:
        chapter = parsed(site_folder / "book" / f"{notebook.stem}.html")
        assert chapter.select(f'a[href="../_sources/book/{notebook.name}"]')
