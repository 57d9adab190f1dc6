import subprocess
import sys

import nbformat

from basestock import Line, optimize
from basestock.paper.storage import RESULTS, SCRATCH, shipped_root

LINE_FILE = """
Name: "<b>A *press* line</b>"
mean_times: [1, 2]
holding_costs: [1, 4]
Backorder_Cost: 1e1
mean_demand_interval: "4"
"""


def test_the_chapter_reports_on_a_line_file(tmp_path):
    (tmp_path / "line.yaml").write_text(LINE_FILE)
    chapter = shipped_root() / "book" / "own-line.ipynb"
    command = [sys.executable, "-m", "papermill", chapter, "report.ipynb", "-f", "line.yaml"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    cells = nbformat.read(tmp_path / "report.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    prose = " ".join(output.get("data", {}).get("text/markdown", "") for output in outputs)
    # The file gives no stages, and must not inherit those of the chapter's example.
    assert "**({},{})**".format(*optimize(Line([1, 2], [1, 4], 10, 4)).targets) in prose
    assert "press" in prose and "<b>" not in prose and "*press*" not in prose
    assert list((tmp_path / RESULTS).iterdir()) == [tmp_path / SCRATCH]
