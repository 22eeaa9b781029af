// What the map's canvas shows. `view` is the MapView.
const [OUTLINE, RIVERS, WATER] = [ATLAS.outline, ATLAS.rivers, ATLAS.water].map(pathOf);
const LAND = ATLAS.land && pathOf(ATLAS.land);
const LABELS_APART = 150; // pixels, along one level
let latest = {};

function contoursOf(state) {
  const [packed, classes, kind] = shown(state);
  if (latest.packed !== packed) latest = { packed, ...traced(packed, classes, kind) };
  return latest;
}

function paint(pen, path, fill, stroke, lineWidth = 1) {
  if (fill) Object.assign(pen, { fillStyle: fill }).fill(path, "evenodd");
  if (stroke) Object.assign(pen, { strokeStyle: stroke, lineWidth }).stroke(path);
}

function drawGround(pen, view, { ground, bands, lines }) {
  const [west, south, east, north] = ATLAS.extent;
  const [frame, pixel] = [[west, south, east - west, north - south], 1 / view.scale];
  pen.save();
  pen.transform(view.scale, 0, 0, -view.scale, ...view.toScreen(0, 0));
  pen.rect(...frame);
  pen.clip();
  Object.assign(pen, { fillStyle: LAND ? "#d5e6f0" : "#f1efe9" }).fillRect(...frame);
  if (LAND) paint(pen, LAND, "#f1efe9");
  paint(pen, OUTLINE, "#f1efe9");
  pen.save();
  pen.clip(OUTLINE, "evenodd");
  pen.clip(COVERED, "evenodd");
  paint(pen, COVERED, ground);
  for (const { path, colour } of bands) paint(pen, path, colour);
  for (const { path } of lines) paint(pen, path, null, "#22262b80", 0.7 * pixel);
  pen.restore();
  pen.save();
  pen.scale(1, -1);
  if (view.shade.naturalWidth) pen.drawImage(view.shade, west, -north, east - west, north - south);
  pen.restore();
  paint(pen, RIVERS, null, "#8fb6cf", pixel);
  paint(pen, WATER, "#d5e6f0", "#8fb6cf", pixel);
  paint(pen, OUTLINE, null, "#22262b", pixel);
  Object.assign(pen, { strokeStyle: "#d5d8dc", lineWidth: 2 * pixel }).strokeRect(...frame);
  pen.restore();
}

// On straight stretches, clear of the outline and of what is `taken`: [left, middle, width] each.
function labelLines(pen, view, lines, taken) {
  const plain = new OffscreenCanvas(1, 1).getContext("2d");
  const inside = (x, y) => [OUTLINE, COVERED].every((path) => plain.isPointInPath(path, x, y, "evenodd"));
  Object.assign(pen, { font: "10.5px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { fillStyle: "#22262b", strokeStyle: "#ffffffb0", lineWidth: 2.5 });
  const step = Math.max(1, Math.round((20 * FINER) / (ATLAS.cell[0] * view.scale))) * 2;
  for (const { label, rings } of lines) {
    const [half, own] = [pen.measureText(label).width / 2 + 3, []];
    for (const ring of rings) {
      for (let at = step; at + step < ring.length && ring.length > 5 * step; at += step) {
        const [from, [x, y], to] = [at - step, at, at + step].map((index) => view.toScreen(ring[index], ring[index + 1]));
        if (x < half || y < 10 || x > view.canvas.clientWidth - half || y > view.canvas.clientHeight - 10) continue;
        if (Math.hypot(x - (from[0] + to[0]) / 2, y - (from[1] + to[1]) / 2) > 4) continue;
        if (own.some(([a, b]) => Math.hypot(a - x, b - y) < LABELS_APART)) continue;
        if (taken.some(([left, middle, width]) => Math.abs(middle - y) < half + 10 && x + half + 8 > left && x - half < left + width)) continue;
        if (!Object.values(ARROWS).every(([dx, dy]) => inside(ring[at] + (dx * half) / view.scale, ring[at + 1] + (dy * half) / view.scale))) continue;
        pen.save();
        pen.translate(x, y);
        pen.rotate(Math.atan((to[1] - from[1]) / (to[0] - from[0])));
        pen.strokeText(label, 0, 0);
        pen.fillText(label, 0, 0);
        pen.restore();
        own.push([x, y]);
        taken.push([x - half, y, 2 * half]);
      }
    }
  }
}

function drawMap(view, taken) {
  const { canvas, state } = view;
  Object.assign(canvas, { width: canvas.clientWidth * devicePixelRatio, height: canvas.clientHeight * devicePixelRatio });
  const [pen, contours] = [canvas.getContext("2d"), contoursOf(state)];
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  drawGround(pen, view, contours);
  const [west, south, east, north] = ATLAS.extent;
  for (const site of ATLAS.fields[state.layer.field].sites) {
    if (site[0] < west || site[0] > east || site[1] < south || site[1] > north) continue;
    const [x, y] = view.toScreen(...site);
    paint(pen, new Path2D(`M${x} ${y - 4}l4 7h-8z`), "#fff", "#565d66");
    taken.push([x, y, 4]);
  }
  for (const { cell, colour } of view.places) {
    const [x, y] = view.toScreen(ATLAS.x[cell], ATLAS.y[cell]);
    const [width, height] = ATLAS.cell.map((metres) => Math.max(metres * view.scale, 14));
    const marker = new Path2D(`M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`);
    paint(pen, marker, null, "#fff", 6);
    paint(pen, marker, null, colour, 3);
    taken.push([x - width / 2, y, width]);
  }
  const km = roundStep(50 / view.scale / 1000);
  const [edge, bottom] = view.toScreen(west, south);
  const [left, base] = [Math.max(edge, 0) + 12, Math.min(bottom, canvas.clientHeight) - 10];
  paint(pen, new Path2D(`M${left} ${base - 5}v5h${km * 1000 * view.scale}v-5`), null, "#22262b", 1.5);
  Object.assign(pen, { fillStyle: "#22262b", font: "12px sans-serif" }).fillText(`${km} km`, left + 6, base - 5);
  labelLines(pen, view, contours.lines, taken);
}
