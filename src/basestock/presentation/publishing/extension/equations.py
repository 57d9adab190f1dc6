r"""Let `$$ ... \tag{3} $$` carry the paper's equation number, as it does in JupyterLab."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_DISPLAY_ENVIRONMENT = re.compile(r"\\begin\{(align|gather|multline|equation)\*?\}")
_TAG = re.compile(r"\\tag\{([\w.]+)\}")


def allow_tags(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap the equation in `split`, where a tag is an error."""
    for block in list(doctree.findall(nodes.math_block)):
        tex = block.astext().strip()
        if app.builder.format == "html" and tex.count(r"\tag") == 1 and (tag := _TAG.search(tex)):
            # MathJax leaves room for its number on both sides, which a phone cannot spare.
            tex = _TAG.sub("", tex).strip()
            block[:] = [nodes.Text(tex)]
            numbered = nodes.container(classes=["numbered-equation"])
            block.parent.replace(block, numbered)
            numbered += [block, nodes.paragraph(text=f"({tag[1]})")]
        if not _DISPLAY_ENVIRONMENT.match(tex):
            if r"\tag" not in tex:
                continue
            name = "align*" if r"\\" in tex and r"\begin" not in tex else "equation*"
            tex = f"\\begin{{{name}}}\n{tex}\n\\end{{{name}}}"
        block["nowrap"] = True
        block[:] = [nodes.Text(tex + "\n")]
