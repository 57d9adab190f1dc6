"""Figures as small PNG images that are the same whatever the reader's own settings."""

import io

from IPython.core.getipython import get_ipython
from matplotlib.figure import Figure
from PIL import Image

from basestock.presentation.plots import style

_DOTS_PER_INCH = 200
_SCREEN_PIXELS_PER_INCH = 100


def take_over_matplotlib() -> None:
    """From here on even a plain `plt.show()` gives the book's style, as a PNG in the notebook."""
    shell = get_ipython()
    if shell is not None and hasattr(shell, "kernel") and shell.display_formatter:
        shell.run_line_magic("matplotlib", "inline")
        formatters = shell.display_formatter.formatters
        for formatter in formatters.values():
            formatter.pop(Figure, None)
        formatters["image/png"].for_type(Figure, png_and_width)
    # Last, because starting a backend applies the settings of the reader's IPython profile.
    style.apply()


def png_and_width(fig: Figure) -> tuple[bytes, dict[str, int]]:
    """The figure in 256 colours on white, which a dark page needs, and its width on screen."""
    _narrow(fig)
    drawn, packed = io.BytesIO(), io.BytesIO()
    fig.savefig(
        drawn,
        format="png",
        backend="agg",
        dpi=_DOTS_PER_INCH,
        bbox_inches="tight",
        pad_inches=0.06,
        facecolor="white",
        transparent=False,
    )
    image = Image.open(drawn).convert("RGB")
    palette = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    palette.save(packed, format="png", optimize=True)
    return packed.getvalue(), {"width": image.width * _SCREEN_PIXELS_PER_INCH // _DOTS_PER_INCH}


def _narrow(fig: Figure) -> None:
    """A phone would shrink a wider figure, and its text with it."""
    if fig.get_figwidth() > style.WIDTH:
        fig.set_figwidth(style.WIDTH)
        if fig.get_layout_engine() is None:
            fig.set_layout_engine("tight")
