// Shrink an equation that is wider than the page. One that would become illegible scrolls instead.
"use strict";
(() => {
  const SMALLEST_PIXELS = 10;
  const SLACK = 0.98; // glyphs do not scale exactly

  function fit() {
    for (const equation of document.querySelectorAll("div.math:has(mjx-container)")) {
      equation.style.fontSize = "";
      const needed = equation.querySelector("mjx-container").scrollWidth;
      if (needed <= equation.clientWidth) continue;
      const size = parseFloat(getComputedStyle(equation).fontSize);
      const fitting = (SLACK * size * equation.clientWidth) / needed;
      equation.style.fontSize = `${Math.max(SMALLEST_PIXELS, fitting)}px`;
    }
  }

  addEventListener("load", async () => {
    if (!window.MathJax?.startup) return;
    await MathJax.startup.promise;
    fit();
    // The article's width also changes with the side bars, and its height with each fold.
    const observer = new ResizeObserver(() => requestAnimationFrame(fit));
    observer.observe(document.querySelector("article"));
  });
})();
