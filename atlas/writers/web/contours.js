// Smooth bands and isolines, traced through the cells' values. Paths are in metres.
const PAD = 5; // cells filled in around the atlas, so that contours run past its outline
const COLOURED_PAD = 2; // land farther than this from any cell stays blank
const MOST_NODES = 200000;
const LATTICE = ATLAS.lattice;
const [COLUMNS, ROWS] = [LATTICE.columns + 2 * PAD, LATTICE.rows + 2 * PAD];
const FINER = clamp(Math.floor(Math.sqrt(MOST_NODES / (COLUMNS * ROWS))), 1, 8);
const [WIDE, HIGH] = [(COLUMNS - 1) * FINER + 1, (ROWS - 1) * FINER + 1];
const NODES = LATTICE.cells.map((at) => (Math.floor(at / LATTICE.columns) + PAD) * COLUMNS + (at % LATTICE.columns) + PAD);
const NEIGHBOURS = [-1, 1, -COLUMNS, COLUMNS];

// Ring by ring outwards, each empty node takes the mean of its filled neighbours.
function padded(values, rings = PAD) {
  const grid = new Float32Array(COLUMNS * ROWS).fill(NaN);
  NODES.forEach((node, cell) => (grid[node] = values[cell]));
  for (let ring = 0, edge = NODES; ring < rings; ring++) {
    edge = [...new Set(edge.flatMap((node) => NEIGHBOURS.map((step) => node + step)))].filter((node) => Number.isNaN(grid[node]));
    const means = edge.map((node) => {
      const known = NEIGHBOURS.map((step) => grid[node + step]).filter(Number.isFinite);
      return sum(known) / known.length;
    });
    edge.forEach((node, index) => (grid[node] = means[index]));
  }
  return grid;
}

// Along the rows, and transposed: twice over it refines both axes.
function refinedRows(grid, columns, rows) {
  const wide = (columns - 1) * FINER + 1;
  const fine = new Float32Array(wide * rows);
  for (let at = 0; at < wide; at++) {
    const column = Math.floor(at / FINER);
    const [a, b, c, d] = cubicWeights(at / FINER - column);
    const [before, after, beyond] = [-1, 1, 2].map((step) => clamp(column + step, 0, columns - 1));
    for (let row = 0, start = 0; row < rows; row++, start += columns) {
      fine[at * rows + row] = a * grid[start + before] + b * grid[start + column] + c * grid[start + after] + d * grid[start + beyond];
    }
  }
  return fine;
}

const refined = (grid) => refinedRows(refinedRows(grid, COLUMNS, ROWS), ROWS, WIDE);

// The grid's projection need not be the map's, so positions come from a mesh of known ones.
function inMetres(across, down) {
  const last = LATTICE.mesh.length - 1;
  const [u, v] = [((across / FINER - PAD + 0.5) / LATTICE.columns) * last, ((down / FINER - PAD + 0.5) / LATTICE.rows) * last];
  const [i, j] = [u, v].map((at) => clamp(Math.floor(at), 0, last - 1));
  const along = (row, axis) => mix(LATTICE.mesh[row][i][axis], LATTICE.mesh[row][i + 1][axis], u - i);
  return [0, 1].map((axis) => mix(along(j, axis), along(j + 1, axis), v - j));
}

// Marching squares: closed rings around all that exceeds a level. An edge's number is twice that
// of its first node, plus one if it runs down.
function ringsAbove(field, level) {
  const above = new Uint8Array(field.length);
  for (let row = 1; row < HIGH - 1; row++) {
    for (let node = row * WIDE + 1, end = node + WIDE - 2; node < end; node++) above[node] = field[node] > level ? 1 : 0;
  }
  const next = new Map();
  for (let node = 0; node < field.length - WIDE - 1; node++) {
    if ((above[node] + above[node + 1] + above[node + WIDE + 1] + above[node + WIDE]) % 4 === 0) continue;
    const corners = [node, node + 1, node + WIDE + 1, node + WIDE].map((corner) => above[corner]);
    const edges = [2 * node, 2 * node + 3, 2 * (node + WIDE), 2 * node + 1];
    for (let side = 0; side < 4; side++) {
      if (corners[side] || !corners[(side + 1) % 4]) continue;
      let out = side + 1;
      while (corners[(out + 1) % 4]) out++;
      next.set(edges[side], edges[out % 4]);
    }
  }
  const crossing = (edge) => {
    const [node, down] = [edge >> 1, edge & 1];
    const part = clamp((level - field[node]) / (field[node + (down ? WIDE : 1)] - field[node]) || 0, 0, 1);
    return inMetres((node % WIDE) + part * (1 - down), Math.floor(node / WIDE) + part * down);
  };
  const rings = [];
  for (let edge of next.keys()) {
    const ring = [];
    while (next.has(edge)) {
      ring.push(...crossing(edge));
      const following = next.get(edge);
      next.delete(edge);
      edge = following;
    }
    rings.push([...ring, ring[0], ring[1]]);
  }
  return rings;
}

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) {
    for (let at = 0; at < line.length; at += 2) path[at ? "lineTo" : "moveTo"](line[at], line[at + 1]);
  }
  return path;
}

const COVERED = pathOf(ringsAbove(refined(padded(NODES.map(() => 1), COLOURED_PAD).map((value) => value || 0)), 0.5));

// Each band is painted over those before it, on a ground of the first colour.
function traced(packed, { breaks, colours, isolines }, kind) {
  const values = unpacked(packed);
  const surface = (of) => refined(padded(values.map(of)));
  if (kind === "direction") {
    // As vectors, or the way from 350° to 10° would pass through south.
    const [east, north] = [Math.sin, Math.cos].map((part) => surface((degrees) => part(degrees * RADIAN)));
    const bands = colours.slice(1, -1).map((colour, index) => {
      const [from, to] = [breaks[index + 1] * RADIAN, breaks[index + 2] * RADIAN];
      const nearness = east.map((part, node) => Math.cos(Math.atan2(part, north[node]) - (from + to) / 2));
      return { colour, path: pathOf(ringsAbove(nearness, Math.cos((to - from) / 2))) };
    });
    return { ground: colours[0], bands, lines: [] };
  }
  // A cubic overshoots beside a step, and would show classes that no cell is in.
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const field = surface((value) => value).map((value) => clamp(value, low, high));
  const line = (level) => {
    const rings = level >= low && level < high ? ringsAbove(field, level) : [];
    return { rings, path: pathOf(rings) };
  };
  const inner = breaks.slice(1, -1);
  return {
    ground: colours[inner.filter((edge) => low > edge).length],
    bands: inner.map((level, index) => ({ colour: colours[index + 1], ...line(level) })),
    lines: isolines.map(([level, label]) => ({ label, ...line(level) })),
  };
}

// What the map shows: a period's values or their errors, with their classes.
function shown({ layer, period, errors }) {
  const grid = layer.periods[period];
  return errors && grid.errors ? [grid.errors, grid.errorClasses, "error"] : [grid.values, grid.classes, layer.kind];
}
