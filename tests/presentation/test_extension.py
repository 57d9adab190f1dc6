import json
from types import SimpleNamespace

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from basestock.presentation.publishing.extension.cells import fold_cells

CELLS = [
    new_markdown_cell("Install it.", metadata={"tags": ["install"]}),
    new_markdown_cell("# Title"),
    new_code_cell("still()", metadata={"tags": ["print-only"]}),
    new_markdown_cell("Text."),
]


@pytest.mark.parametrize(
    ("form", "expected"),
    [("html", ["# Title", "Text."]), ("latex", ["# Title", "still()", "Text."])],
)
def test_a_page_starts_at_its_title_and_only_the_pdf_has_the_still(form, expected):
    env = SimpleNamespace(doc2path="{}.ipynb".format)
    source = [json.dumps(new_notebook(cells=CELLS))]
    fold_cells(SimpleNamespace(env=env, builder=SimpleNamespace(format=form)), "page", source)
    assert [cell["source"] for cell in json.loads(source[0])["cells"]] == expected
