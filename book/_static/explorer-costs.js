// The chosen policy's numbers, and its cost beside those of the marked policies.
"use strict";
((explorer) => {
  const { html, icon, costText, levelsText } = explorer;
  const PARTS = { wip: "WIP", stock: "Finished goods", backorders: "Backorders" };
  const BAR_HEADROOM = 1.15;

  const percentText = (share) => `${(100 * share).toFixed(1)}%`;
  const methodOf = (policy) =>
    !policy.stable ? "unstable" : policy.halfWidth ? "simulated" : "exact";
  const badge = (method) => html("span", { class: `ex-badge ex-${method}` }, method);

  function measure(policy, name, ...heading) {
    const text = name === "fillRate" ? percentText : costText;
    const value = policy.stable ? text(policy.value[name]) : "–";
    const interval = policy.halfWidth ? ` ± ${text(policy.halfWidth[name])}` : "";
    return html(
      "div",
      { "data-measure": name },
      html("dt", {}, ...heading),
      html("dd", {}, html("b", {}, value), html("span", {}, interval)),
    );
  }

  function verdict(example, policy) {
    if (!policy.stable) return `Capacity is ${percentText(policy.shareOfDemand)} of demand.`;
    const best = String(example.marks.find((mark) => mark.kind === "best").levels);
    const end = example.wholeStage ? ", as drawn here." : ".";
    if (String(policy.levels) === best) return `These are the true best levels${end}`;
    const side = policy.aboveBest < 0 ? "below" : "above";
    const gap = `${Math.abs(policy.aboveBest).toFixed(1)}% ${side} the true best${end}`;
    return policy.halfWidth ? `About ${gap}` : gap;
  }

  // The paper's levels were probably meant for the other policy, so judge them by that too.
  function otherReading({ wholeStage }, policy) {
    const mark = wholeStage?.find(({ levels }) => String(levels) === String(policy.levels));
    if (!mark) return [];
    const gap = mark.aboveBest ? `${mark.aboveBest.toFixed(1)}% above that` : "level with that";
    const text = mark.cost === null ? "unstable" : `${costText(mark.cost)}, ${gap} policy’s best`;
    return [html("b", {}, `If T₂ stops its whole stage: ${text}.`)];
  }

  const withInterval = ({ value, halfWidth }) =>
    costText(value.cost) + (halfWidth ? ` ± ${costText(halfWidth.cost)}` : "");

  explorer.summary = (policy) => {
    const cost = policy.stable ? `cost ${withInterval(policy)}, ` : "";
    return `${levelsText(policy.levels)}: ${cost}${methodOf(policy)}`;
  };

  explorer.readout = (example, policy) => [
    html(
      "dl",
      {},
      measure(policy, "cost", "Cost per unit time ", badge(methodOf(policy))),
      measure(policy, "fillRate", "Fill rate"),
      ...Object.entries(PARTS).map(([part, name]) =>
        measure(policy, part, html("i", { class: `ex-swatch ex-${part}` }), name),
      ),
    ),
    html(
      "p",
      { class: example.wholeStage ? "ex-verdict ex-two-readings" : "ex-verdict" },
      verdict(example, policy),
      ...otherReading(example, policy),
    ),
  ];

  function row(kind, name, levels, cost, method, bar) {
    return [
      icon(kind),
      html("span", { class: "ex-name" }, `${name} `, html("span", {}, levels)),
      html("b", {}, cost),
      bar,
      html("span", { class: "ex-method" }, method),
    ];
  }

  function optimumNote({ lower, upper, seesPhases }) {
    const meaning = seesPhases
      ? "The dotted line across the bars is the optimum if each job’s phase could be seen."
      : "The dotted line across the bars is the least cost of any policy at all.";
    const bounds = `It lies between ${lower.toFixed(3)} and ${upper.toFixed(3)}`;
    return `${meaning} ${bounds}: bounds proven on a grid, with a measured margin for its edges.`;
  }

  function weightedNote({ targets, weights, upstreamWeights }) {
    const upstream = upstreamWeights ? `, upstream ${levelsText(upstreamWeights)}` : "";
    const numbers = `targets ${levelsText(targets)} and weights ${levelsText(weights)}${upstream}`;
    return `The weighted rule has ${numbers}.`;
  }

  explorer.footnote = ({ optimum, weighted }) => {
    const notes = [
      optimum ? optimumNote(optimum) : "No optimum is stored for this example.",
      ...(weighted ? [weightedNote(weighted)] : []),
      "A ± gives a simulation’s 95% interval.",
    ];
    return html("p", { class: "ex-note" }, notes.join(" "));
  };

  explorer.comparison = (example, choose) => {
    const { marks, optimum, weighted, wholeStage } = example;
    const marked = marks.map((mark) => example.policy(mark.levels)).filter((p) => p.stable);
    const priced = [...marked.map((policy) => policy.value), ...(wholeStage ?? [])];
    const longest = BAR_HEADROOM * Math.max(...priced.map(({ cost }) => cost ?? 0));
    const width = (cost) => `${(100 * cost) / longest}%`;

    function bar(parts) {
      const rule = optimum ? [html("u", { style: `left: ${width(optimum.cost)}` })] : [];
      const pieces = parts.map(([part, cost]) =>
        html("i", { class: `ex-${part}`, style: `width: ${width(cost)}` }),
      );
      return html("span", { class: "ex-bar" }, html("span", {}, ...pieces), ...rule);
    }

    function policyRow(kind, name, policy) {
      const parts = policy.stable ? Object.keys(PARTS).map((p) => [p, policy.value[p]]) : [];
      const cost = policy.stable ? withInterval(policy) : "–";
      return row(kind, name, levelsText(policy.levels), cost, methodOf(policy), bar(parts));
    }

    const chosen = html("div", { class: "ex-row", "data-mark": "chosen" });
    const buttons = marks.map(({ kind, name, levels }) =>
      html(
        "button",
        { type: "button", class: "ex-row", "data-mark": kind, click: () => choose(levels) },
        ...policyRow(kind, name, example.policy(levels)),
      ),
    );

    // A policy that the sliders cannot choose.
    function fixedRow(mark, { kind = mark, name, levels, cost, halfWidth, method }) {
      const interval = halfWidth ? ` ± ${costText(halfWidth)}` : "";
      const text = cost === null ? "–" : costText(cost) + interval;
      const whole = bar(cost === null ? [] : [["whole", cost]]);
      const cells = row(kind, name, levels ? levelsText(levels) : "", text, method, whole);
      return html("div", { class: "ex-row", "data-mark": mark }, ...cells);
    }

    // Headings are needed only where there are two readings to tell apart.
    const heading = (title, aside = "") =>
      wholeStage ? [html("p", { class: "ex-heading" }, title, html("span", {}, aside))] : [];
    const element = html(
      "div",
      { class: "ex-comparison" },
      ...heading("T₂ stops its whole stage", "What the paper probably means"),
      ...(wholeStage ?? []).map((mark) => fixedRow(`whole-stage-${mark.kind}`, mark)),
      ...heading("T₂ stops the stage’s last machine", "What the surface and the animation run"),
      chosen,
      ...buttons,
      ...(weighted || optimum ? heading("Beyond base stock") : []),
      ...(weighted ? [fixedRow("weighted", weighted)] : []),
      ...(optimum ? [fixedRow("optimum", { ...optimum, method: "bounded" })] : []),
    );

    function show(policy) {
      chosen.replaceChildren(...policyRow("chosen", "Your choice", policy));
      marks.forEach(({ levels }, i) =>
        buttons[i].setAttribute("aria-current", String(levels) === String(policy.levels)),
      );
    }
    return { element, show };
  };
})(window.basestockExplorer);
