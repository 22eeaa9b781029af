// The twelve months at one or two places.
const Z_95 = 1.96;

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999999);
}

const svg = (tag, attributes, text) => element(tag, text, attributes, "http://www.w3.org/2000/svg");

// An empty chart with its scales, as wide as the panel so that its text keeps its size.
function axes(least, most, leastStep, height, monthNames, label) {
  const step = roundStep(Math.max((most - least) / (height / 40), leastStep));
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(most / step), first + 1);
  const tickText = (tick) => (tick * step).toLocaleString("en", { maximumSignificantDigits: 6 });
  const [width, left, bottom] = [Math.max(byId("chart").clientWidth, 340), Math.max(36, 10 + 7 * tickText(last).length), 22];
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  const x = (index) => left + ((index + 0.5) * (width - left)) / 12;
  const y = (value) => 8 + ((last - value / step) * (height - bottom - 8)) / (last - first);
  for (let tick = first; tick <= last; tick++) {
    const at = y(tick * step);
    chart.append(svg("line", { x1: left, x2: width, y1: at, y2: at, stroke: "#e3e5e8" }));
    chart.append(svg("text", { x: left - 6, y: at + 4, "text-anchor": "end", fill: "#565d66" }, tickText(tick)));
  }
  monthNames.forEach((name, index) => {
    chart.append(svg("text", { x: x(index), y: height - 5, "text-anchor": "middle", fill: "#565d66" }, name));
  });
  return { chart, x, y };
}

// A layer's values, with the 95 % band.
function monthlyChart(layer, places, monthNames, label) {
  const floor = layer.name.startsWith("temperature") ? -Infinity : 0;
  const series = places.map(({ cell }) => MONTHS.flatMap((month, index) => {
    const found = reading(layer, month, cell);
    if (!found) return [];
    const reach = Z_95 * found.error;
    return [{ index, ...found, low: Math.max(found.value - reach, floor), high: found.value + reach }];
  }));
  const ends = series.flat().flatMap(({ low, high }) => [low, high]);
  if (!ends.length) return "";
  const { chart, x, y } = axes(Math.min(...ends), Math.max(...ends), layer.kind === "class" ? 1 : 0.01, 180, monthNames, label);
  series.forEach((points, place) => points.forEach((point, number) => {
    const [next, { colour }] = [points[number + 1], places[place]];
    // A line across a gap, or from 359° to 1°, would show what is not there.
    if (next?.index === point.index + 1 && (layer.kind !== "direction" || Math.abs(next.value - point.value) < 180)) {
      const [from, to] = [x(point.index), x(next.index)];
      const band = `${from},${y(point.low)} ${from},${y(point.high)} ${to},${y(next.high)} ${to},${y(next.low)}`;
      chart.append(svg("polygon", { points: band, fill: colour, opacity: 0.16, "shape-rendering": "crispEdges" }));
      const dashes = place ? "5 3" : "none";
      chart.append(svg("line", { x1: from, x2: to, y1: y(point.value), y2: y(next.value), stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes }));
    }
    const dot = svg("circle", { cx: x(point.index), cy: y(point.value), r: 3, fill: place ? "#fff" : colour, stroke: colour, "stroke-width": 1.5 });
    dot.append(svg("title", {}, `${monthNames[point.index]}: ${point.value.toFixed(layer.decimals)}`));
    chart.append(dot);
  }));
  return chart;
}

function monthlyBars(series, monthNames, label) {
  const { chart, x, y } = axes(0, Math.max(...series.flatMap(({ months }) => months)), 0.01, 130, monthNames, label);
  const width = (0.7 * (x(1) - x(0))) / series.length;
  series.forEach(({ months, colour }, place) => months.forEach((value, index) => {
    const bar = svg("rect", { x: x(index) + (place - series.length / 2) * width, y: y(value), width: width - 1, height: y(0) - y(value), fill: colour });
    bar.append(svg("title", {}, `${monthNames[index]}: ${Math.round(value)}`));
    chart.append(bar);
  }));
  return chart;
}
