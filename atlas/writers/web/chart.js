// A cell's twelve months, with the 95 % band.
const Z_95 = 1.96;

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999999);
}

function monthlyChart(layer, cell, monthNames, label) {
  const [width, height, left, bottom] = [480, 210, 44, 22];
  const svg = (tag, attributes, text) => element(tag, text, attributes, "http://www.w3.org/2000/svg");
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  const floor = layer.name.startsWith("temperature") ? -Infinity : 0;
  const points = MONTHS.flatMap((month, index) => {
    const found = reading(layer, month, cell);
    if (!found) return [];
    const reach = Z_95 * found.error;
    return [{ index, ...found, low: Math.max(found.value - reach, floor), high: found.value + reach }];
  });
  if (!points.length) return chart;
  const least = Math.min(...points.map((point) => point.low));
  const most = Math.max(...points.map((point) => point.high));
  const step = roundStep(Math.max((most - least) / 5, layer.kind === "class" ? 1 : 0.01));
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(most / step), first + 1);
  const x = (index) => left + ((index + 0.5) * (width - left)) / 12;
  const y = (value) => 8 + ((last - value / step) * (height - bottom - 8)) / (last - first);
  for (let tick = first; tick <= last; tick++) {
    const at = y(tick * step);
    chart.append(svg("line", { x1: left, x2: width, y1: at, y2: at, stroke: "#e3e5e8" }));
    const text = String(Number((tick * step).toPrecision(6)));
    chart.append(svg("text", { x: left - 6, y: at + 4, "text-anchor": "end", fill: "#565d66" }, text));
  }
  monthNames.forEach((name, index) => {
    chart.append(svg("text", { x: x(index), y: height - 5, "text-anchor": "middle", fill: "#565d66" }, name));
  });
  // A line across a gap, or from 359° to 1°, would show what is not there.
  points.forEach((point, number) => {
    const next = points[number + 1];
    if (next?.index === point.index + 1 && (layer.kind !== "direction" || Math.abs(next.value - point.value) < 180)) {
      const [from, to] = [x(point.index), x(next.index)];
      const band = `${from},${y(point.low)} ${from},${y(point.high)} ${to},${y(next.high)} ${to},${y(next.low)}`;
      chart.append(svg("polygon", { points: band, fill: "#2a6ca6", opacity: 0.18, "shape-rendering": "crispEdges" }));
      chart.append(svg("line", { x1: from, x2: to, y1: y(point.value), y2: y(next.value), stroke: "#2a6ca6", "stroke-width": 2 }));
    }
    const dot = svg("circle", { cx: x(point.index), cy: y(point.value), r: 3.5, fill: "#2a6ca6" });
    dot.append(svg("title", {}, `${monthNames[point.index]}: ${point.value.toFixed(layer.decimals)}`));
    chart.append(dot);
  });
  return chart;
}
