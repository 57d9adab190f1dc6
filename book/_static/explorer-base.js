// What the explorer's scripts share. They are not modules, which a page opened from a folder
// cannot load, so they meet in one global. The site loads them in the order of their names.
"use strict";
window.basestockExplorer = (() => {
  const SHAPES = {
    best: "M0-7.5 2-2.6 7.2-2.3 3.2 1.1 4.5 6.2 0 3.4-4.5 6.2-3.2 1.1-7.2-2.3-2-2.6Z",
    paper: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0Z",
    approximation: "M0-5.6 5.8 4.8H-5.8Z",
    conwip: "M-4.4-4.4h8.8v8.8h-8.8Z",
    optimum: "M0-6.2 5.2 0 0 6.2-5.2 0Z",
    weighted: "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4Z",
    chosen: "M-6-6h12v12h-12Z",
  };

  function set(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name, value);
      else element.setAttribute(name, value);
    }
    return element;
  }

  const builder =
    (namespace) =>
    (tag, attributes = {}, ...children) => {
      const element = set(document.createElementNS(namespace, tag), attributes);
      element.append(...children);
      return element;
    };
  const html = builder("http://www.w3.org/1999/xhtml");
  const svg = builder("http://www.w3.org/2000/svg");

  const shape = (kind, transform = "") =>
    svg("path", { class: `ex-mark ex-mark-${kind}`, d: SHAPES[kind], transform });

  return {
    set,
    html,
    svg,
    shape,
    icon: (kind) =>
      svg("svg", { class: "ex-icon", viewBox: "-9 -9 18 18", "aria-hidden": true }, shape(kind)),
    label: (x, y, text, anchor = "start", kind = "") =>
      svg("text", { x, y, "text-anchor": anchor, class: kind }, text),
    span: ([low, high]) => Array.from({ length: high - low + 1 }, (_, step) => low + step),
    targetName: (place) => `T${"₁₂₃"[place]}`,
    levelsText: (levels) => `(${levels.join(", ")})`,
    costText: (cost) => cost.toFixed(2),
    signed: (number) => String(number).replace("-", "−"),
  };
})();
