import io
import sys

import matplotlib.pyplot as plt
import nbformat
from nbclient import NotebookClient
from PIL import Image

from basestock.paper.storage import write_atomically
from basestock.presentation._figures import png_and_width
from basestock.presentation.plots import style

CHAPTER = """\
import matplotlib.pyplot as plt
from basestock.presentation.chapter import Chapter
from basestock.presentation.plots import style
chapter = Chapter("c")
plt.plot([1, 3, 2], label="$g$")
plt.legend()
plt.show()
fig, axes = style.figure(1)
axes.set(xlabel="Time")
chapter.figure(fig, "f", "Axes.", "Empty axes")
plt.figure(figsize=(1, 1)).gca().imshow([[0, 1]]);"""
PERSONAL = {
    "matplotlibrc": "text.color: white\naxes.labelcolor: white\nxtick.color: white\n"
    "text.usetex: True\nfont.family: serif\nsavefig.transparent: True\nfigure.dpi: 30\n"
    "image.origin: lower\nbackend: pgf\n",
    "ipython/profile_default/ipython_kernel_config.py": "c.InlineBackend.figure_formats = {'svg'}\n"
    "c.InlineBackend.rc = {'lines.linewidth': 9}\n",
}


def outputs_in(folder, monkeypatch):
    folder.mkdir(exist_ok=True)
    monkeypatch.setenv("IPYTHONDIR", str(folder / "ipython"))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CHAPTER)])
    client = NotebookClient(notebook, resources={"metadata": {"path": folder}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    return client.execute(cleanup_kc=True).cells[0].outputs


def test_no_personal_setting_changes_a_figure_even_one_of_plain_matplotlib(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    usual = outputs_in(tmp_path / "usual", monkeypatch)
    for name, text in PERSONAL.items():
        write_atomically(tmp_path / "personal" / name, text)
    monkeypatch.setenv("MPLBACKEND", "pdf")
    assert outputs_in(tmp_path / "personal", monkeypatch) == usual
    assert sum("image/png" in output.data for output in usual) == 3


def test_a_wide_figure_and_a_long_legend_are_made_to_fit_a_phone():
    with_legend, axes = style.figure(2)
    for number in range(4):
        axes.plot([0, number], label=f"a rather long label, number {number}")
    style.legend_above(with_legend, axes, columns=4)
    for fig in (with_legend, plt.subplots(1, 2, figsize=(12, 2))[0]):
        png, shown = png_and_width(fig)
        plt.close(fig)
        assert shown["width"] < 1.02 * 100 * style.WIDTH
        assert Image.open(io.BytesIO(png)).width >= 2 * shown["width"]
