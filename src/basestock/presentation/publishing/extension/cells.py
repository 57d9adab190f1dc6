"""Fold cells in the site, drop them from the PDF, and give figures their alt text."""

import itertools
import json
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx

from basestock.presentation.publishing.notebooks import Json, tags

_SET_UP, _SOLUTION = "set-up", "solution"
_FOLDING_TAGS = {"hide-cell", "hide-input"}
_PRINTABLE = {"image/png", "image/jpeg", "application/pdf", "text/latex", "text/markdown"}


def fold_cells(app: Sphinx, docname: str, source: list[str]) -> None:
    """Rewrite a notebook as Sphinx reads it. The file, and so the download, stays as it is."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    arrange = _for_print if app.builder.format == "latex" else _for_screen
    groups = [(kind, list(cells)) for kind, cells in itertools.groupby(notebook["cells"], _kind)]
    notebook["cells"] = [cell for kind, cells in groups for cell in arrange(kind, cells)]
    for number, cell in enumerate(notebook["cells"]):
        cell["id"] = f"cell-{number}"
    notebook["nbformat_minor"] = 5
    source[0] = json.dumps(notebook)


def _kind(cell: Json) -> str:
    if _SOLUTION in tags(cell):
        return _SOLUTION
    silent = "hide-input" in tags(cell) and not cell.get("outputs")
    set_up = silent or tags(cell) & {"parameters", "injected-parameters", "hide-cell"}
    return _SET_UP if set_up else ""


def _for_screen(kind: str, cells: list[Json]) -> Iterator[Json]:
    """One fold for a run of cells. MyST-NB would give each its own, and none to Markdown."""
    if not kind:
        yield from cells
        return
    yield _markdown(f'<details class="fold"><summary>Show {kind}</summary>')
    yield from (_retagged(cell, tags(cell) - _FOLDING_TAGS) for cell in cells)
    yield _markdown("</details>")


def _for_print(kind: str, cells: list[Json]) -> Iterator[Json]:
    if kind == _SET_UP:
        return
    if kind == _SOLUTION:
        yield _markdown("```{rubric} Solution\n```")
    for cell in cells:
        if "outputs" in cell:
            cell["outputs"] = [output for output in cell["outputs"] if _is_printable(output)]
        hidden = {"remove-input"} if "hide-input" in tags(cell) else set()
        yield _retagged(cell, tags(cell) - _FOLDING_TAGS | hidden)


def _is_printable(output: Json) -> bool:
    """False for HTML whose only other form is a placeholder, such as the explorer."""
    data = output.get("data")
    if data is None or data.keys() & _PRINTABLE:
        return True
    return not "".join(data.get("text/plain", "<IPython.")).startswith("<IPython.")


def _markdown(text: str) -> Json:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _retagged(cell: Json, new_tags: set[str]) -> Json:
    return {**cell, "metadata": {**cell["metadata"], "tags": sorted(new_tags)}}


def describe_images(app: Sphinx, doctree: nodes.document) -> None:
    """Use an output's plain-text form as its alt text; MyST-NB allows only one alt per cell."""
    for bundle in doctree.findall(nodes.container):
        if bundle.get("nb_element") != "mime_bundle":
            continue
        forms = {
            form["mime_type"]: form for form in bundle.children if isinstance(form, nodes.Element)
        }
        if "image/png" in forms and "text/plain" in forms:
            for image in forms["image/png"].findall(nodes.image):
                image["alt"] = forms["text/plain"].astext()
                image["align"] = "center"
