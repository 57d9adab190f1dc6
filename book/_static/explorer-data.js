// Load one example's data, and unpack its sample paths. `presentation/explorer` writes both.
"use strict";
((explorer) => {
  const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const MEASURES = ["cost", "wip", "stock", "backorders", "fillRate"];
  const folder = document.currentScript.src;
  const examples = new Map();

  const named = (values) => values && Object.fromEntries(MEASURES.map((m, i) => [m, values[i]]));

  function unpackPolicy([levels, value, halfWidth, aboveBest, band, path]) {
    if (!path) return { levels, stable: false, shareOfDemand: value };
    const measures = { value: named(value), halfWidth: named(halfWidth) };
    return { levels, stable: true, ...measures, aboveBest, band, path };
  }

  explorer.receive = (example, rows) => {
    const policies = new Map(rows.map((row) => [String(row[0]), unpackPolicy(row)]));
    examples.set(example.number, { ...example, policy: (levels) => policies.get(String(levels)) });
  };

  // Gives nothing if the script fails to load.
  explorer.load = (number) =>
    examples.get(number) ??
    new Promise((resolve) => {
      const src = new URL(`explorer-example-${number}.js`, folder);
      const done = () => resolve(examples.get(number));
      document.head.append(explorer.html("script", { src, load: done, error: done }));
    });

  // The line after each event. Jobs leave in order, so `shipped` gives each one a number.
  explorer.frames = (example, path) => {
    const numbers = path
      .match(/~*[^~]/g)
      .map((text) => (text.length - 1) * DIGITS.length + DIGITS.indexOf(text.at(-1)));
    const machines = example.meanTimes.length;
    const last = machines - 1;
    const stock = numbers.slice(0, machines);
    let [backorders, openBits] = numbers.slice(machines);
    let [tick, shipped] = [0, 0];

    function frame() {
      const open = stock.map(() => true);
      example.gated.forEach((machine, gate) => (open[machine] = Boolean((openBits >> gate) & 1)));
      const working = open.map((isOpen, i) => isOpen && (i === 0 || stock[i - 1] > 0));
      return { tick, stock: [...stock], backorders, shipped, open, working };
    }

    const frames = [frame()];
    for (let at = machines + 2; at < numbers.length; at += 2) {
      const source = numbers[at + 1] % (machines + 1);
      openBits = Math.floor(numbers[at + 1] / (machines + 1));
      tick += numbers[at];
      if (source === machines) backorders += 1;
      else stock[source] += 1;
      if (source > 0 && source < machines) stock[source - 1] -= 1;
      if (backorders > 0 && stock[last] > 0) {
        backorders -= 1;
        stock[last] -= 1;
        shipped += 1;
      }
      frames.push(frame());
    }
    return frames;
  };
})(window.basestockExplorer);
