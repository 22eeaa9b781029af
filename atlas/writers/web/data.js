// The atlas's figures, and the helpers that every other part uses.
const ATLAS = JSON.parse(document.getElementById("data").textContent);
const ALL_PERIODS = Object.keys(ATLAS.periods);
const MAIN_PERIODS = ALL_PERIODS.slice(0, 5);
const MONTHS = ALL_PERIODS.slice(5);
const byId = (id) => document.getElementById(id);
const layerNamed = (name) => ATLAS.layers.find((layer) => layer.name === name);
const RADIAN = Math.PI / 180;
const PLACE_COLOURS = ["#2a6ca6", "#1b7a55"];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const mix = (from, to, part) => from + (to - from) * part;
const westernDigits = (text) => text.replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16).replace(/٫/g, ".");

// Catmull-Rom: the weights of four evenly spaced values, at `t` of the way from the second to the third.
const cubicWeights = (t) => [((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t].map((weight) => weight / 2);

function element(tag, text, attributes = {}, namespace = "http://www.w3.org/1999/xhtml") {
  const made = document.createElementNS(namespace, tag);
  if (text !== undefined) made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function unpacked(packed) {
  if (!packed.numbers) {
    const { buffer } = Uint8Array.from(atob(packed.bytes), (letter) => letter.charCodeAt(0));
    packed.numbers = packed.step
      ? Float64Array.from(new Uint16Array(buffer), (steps) => packed.low + steps * packed.step)
      : new Float32Array(buffer);
  }
  return packed.numbers;
}

// A cell's value and standard error, or null where the layer lacks that period.
function reading(layer, period, cell) {
  const grid = layer.periods[period];
  if (!grid) return null;
  return { value: unpacked(grid.values)[cell], error: grid.errors && unpacked(grid.errors)[cell] };
}

function nearestCell(distanceTo) {
  let best = 0;
  for (let cell = 1; cell < ATLAS.x.length; cell++) {
    if (distanceTo(cell) < distanceTo(best)) best = cell;
  }
  return best;
}

// A place on the border may lie just outside the last cell, so a little more is allowed.
function cellAt(x, y) {
  const cells = (cell) => Math.hypot((ATLAS.x[cell] - x) / ATLAS.cell[0], (ATLAS.y[cell] - y) / ATLAS.cell[1]);
  const cell = nearestCell(cells);
  return cells(cell) <= 1.2 ? cell : null;
}

function cellAtDegrees(lat, lon) {
  const squeeze = Math.cos(lat * RADIAN);
  const shortWay = (degrees) => degrees - 360 * Math.round(degrees / 360);
  const metres = (cell) => 111195 * Math.hypot(ATLAS.lat[cell] - lat, shortWay(ATLAS.lon[cell] - lon) * squeeze);
  const cell = nearestCell(metres);
  return metres(cell) <= 1.2 * Math.max(...ATLAS.cell) ? cell : null;
}

function figuresAsCsv(cells) {
  const lines = ["lat,lon,elevation_m,layer,unit,period,value,standard_error"];
  for (const cell of cells) {
    const place = [ATLAS.lat[cell], ATLAS.lon[cell], ATLAS.elevation[cell]];
    for (const layer of ATLAS.layers) {
      for (const period of Object.keys(layer.periods)) {
        const { value, error } = reading(layer, period, cell);
        const figures = [Number(value.toPrecision(7)), error === null ? "" : Number(error.toPrecision(3))];
        lines.push([...place, layer.name, layer.unit.en, period, ...figures].join(","));
      }
    }
  }
  return `\ufeff${lines.join("\r\n")}\r\n`;
}
