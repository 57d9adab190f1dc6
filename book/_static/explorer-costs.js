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
    const best = example.marks.find((mark) => mark.kind === "best");
    if (String(policy.levels) === String(best.levels)) return "These are the true best levels.";
    const side = policy.aboveBest < 0 ? "below" : "above";
    const gap = `${Math.abs(policy.aboveBest).toFixed(1)}% ${side} the true best.`;
    return policy.halfWidth ? `About ${gap}` : gap;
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
    html("p", { class: "ex-verdict" }, verdict(example, policy)),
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

  function optimumNote({ lower, upper, gridEffect, seesPhases }) {
    const meaning = seesPhases
      ? "The dotted line across the bars is the optimum if each job’s phase could be seen."
      : "The dotted line across the bars is the least cost of any policy at all.";
    const [low, high, effect] = [lower, upper, gridEffect].map((x) => x.toFixed(3));
    const bounds = `On the solver’s grid it lies between ${low} and ${high}`;
    return `${meaning} ${bounds}; a wider grid moved it by at most ${effect}.`;
  }

  explorer.footnote = ({ optimum }) => {
    const note = optimum ? optimumNote(optimum) : "No optimum is stored for this example.";
    return html("p", { class: "ex-note" }, `${note} A ± gives a simulation’s 95% interval.`);
  };

  explorer.comparison = (example, choose) => {
    const { marks, optimum } = example;
    const marked = marks.map((mark) => example.policy(mark.levels)).filter((p) => p.stable);
    const longest = BAR_HEADROOM * Math.max(...marked.map((policy) => policy.value.cost));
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
    const element = html("div", { class: "ex-comparison" }, chosen, ...buttons);
    if (optimum) {
      const { name, cost } = optimum;
      const cells = row("optimum", name, "", costText(cost), "bounded", bar([["whole", cost]]));
      element.append(html("div", { class: "ex-row", "data-mark": "optimum" }, ...cells));
    }

    function show(policy) {
      chosen.replaceChildren(...policyRow("chosen", "Your choice", policy));
      marks.forEach(({ levels }, i) =>
        buttons[i].setAttribute("aria-current", String(levels) === String(policy.levels)),
      );
    }
    return { element, show };
  };
})(window.basestockExplorer);
