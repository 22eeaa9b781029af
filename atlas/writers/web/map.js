// The map: drawing, panning and zooming. Positions are metres; `scale` is pixels per metre.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const DRAG_PIXELS = 5;

class MapView {
  constructor(onPick) {
    this.onPick = onPick;
    this.canvas = byId("canvas");
    this.pointers = new Map();
    this.shade = new Image();
    if (ATLAS.shade) Object.assign(this.shade, { src: ATLAS.shade, onload: () => this.draw() });
    this.townButtons = ATLAS.towns.map((town) => {
      const button = byId("towns").appendChild(element("button", "", { type: "button" }));
      button.onclick = () => onPick(cellAt(town.x, town.y), town);
      return button;
    });
    this.listen();
    this.reset();
    new ResizeObserver(() => (this.moved ? this.draw() : this.reset())).observe(this.canvas);
  }

  show(state) {
    this.state = state;
    if (state.cell !== null) {
      const [x, y] = this.toScreen(ATLAS.x[state.cell], ATLAS.y[state.cell]);
      if (x < 0 || y < 0 || x > this.canvas.clientWidth || y > this.canvas.clientHeight) {
        this.centre = [ATLAS.x[state.cell], ATLAS.y[state.cell]];
      }
    }
    this.draw();
  }

  reset() {
    const [west, south, east, north] = ATLAS.extent;
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.wholeScale = Math.min(this.canvas.clientWidth / (east - west), this.canvas.clientHeight / (north - south));
    this.scale = this.wholeScale;
    this.moved = false;
    this.draw();
  }

  toScreen(x, y) {
    const { clientWidth, clientHeight } = this.canvas;
    return [clientWidth / 2 + (x - this.centre[0]) * this.scale, clientHeight / 2 - (y - this.centre[1]) * this.scale];
  }

  toMap({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    return [
      this.centre[0] + (clientX - box.left - box.width / 2) / this.scale,
      this.centre[1] - (clientY - box.top - box.height / 2) / this.scale,
    ];
  }

  moveTo(x, y) {
    const [west, south, east, north] = ATLAS.extent;
    this.centre = [Math.min(Math.max(x, west), east), Math.min(Math.max(y, south), north)];
    this.moved = true;
    this.draw();
  }

  zoom(factor, about = this.centre) {
    const before = this.scale;
    this.scale = Math.min(Math.max(before * factor, this.wholeScale / 1.5), this.wholeScale * 30);
    this.moveTo(...about.map((at, axis) => at + ((this.centre[axis] - at) * before) / this.scale));
  }

  listen() {
    const { canvas, pointers } = this;
    byId("zoom-in").onclick = () => this.zoom(1.6);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.6);
    byId("zoom-reset").onclick = () => this.reset();
    byId("map").addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, this.toMap(event));
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
      this.travel = pointers.size > 1 ? Infinity : 0;
    };
    canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      this.travel += apart(event, last);
      if (other) return this.zoom(apart(event, other) / (apart(last, other) || 1), this.toMap(other));
      const [from, to] = [this.toMap(last), this.toMap(event)];
      this.moveTo(this.centre[0] + from[0] - to[0], this.centre[1] + from[1] - to[1]);
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      if (pointers.delete(event.pointerId) && this.travel < DRAG_PIXELS) this.onPick(cellAt(...this.toMap(event)));
    };
    canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key in ARROWS) this.step(...ARROWS[event.key]);
      else if ("+=-".includes(event.key)) this.zoom(event.key === "-" ? 1 / 1.6 : 1.6);
      else return;
      event.preventDefault();
    };
  }

  // To the nearest cell in a direction, across any gap in the region.
  step(east, north) {
    const from = this.state.cell;
    const [x, y] = from === null ? this.centre : [ATLAS.x[from], ATLAS.y[from]];
    const effort = (cell) => {
      const [dx, dy] = [ATLAS.x[cell] - x, ATLAS.y[cell] - y];
      const ahead = dx * east + dy * north;
      return ahead > Math.min(...ATLAS.cell) / 2 ? ahead + 3 * Math.abs(dx * north - dy * east) : Infinity;
    };
    const cell = nearestCell(effort);
    if (effort(cell) < Infinity) this.onPick(cell);
  }

  path(lines) {
    const path = new Path2D();
    for (const line of lines) {
      for (let at = 0; at < line.length; at += 2) path[at ? "lineTo" : "moveTo"](...this.toScreen(line[at], line[at + 1]));
    }
    return path;
  }

  cellBox(cell) {
    const [width, height] = ATLAS.cell;
    const [left, top] = this.toScreen(ATLAS.x[cell] - width / 2, ATLAS.y[cell] + height / 2).map(Math.floor);
    return [left, top, Math.ceil(width * this.scale) + 1, Math.ceil(height * this.scale) + 1];
  }

  draw() {
    if (!this.state) return;
    const { canvas } = this;
    const { layer, period, cell } = this.state;
    Object.assign(canvas, { width: canvas.clientWidth * devicePixelRatio, height: canvas.clientHeight * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    const paint = (path, fill, stroke, lineWidth = 1) => {
      if (fill) Object.assign(pen, { fillStyle: fill }).fill(path, "evenodd");
      if (stroke) Object.assign(pen, { strokeStyle: stroke, lineWidth }).stroke(path);
    };
    const [west, south, east, north] = ATLAS.extent;
    const frame = [...this.toScreen(west, north), (east - west) * this.scale, (north - south) * this.scale];
    pen.save();
    pen.rect(...frame);
    pen.clip();
    Object.assign(pen, { fillStyle: "#f1efe9" }).fillRect(...frame);
    const outline = this.path(ATLAS.outline);
    pen.save();
    pen.clip(outline, "evenodd");
    const { values, breaks, colours } = layer.periods[period];
    // Cells are first drawn larger, so that no gap is left along the outline.
    for (const spread of [0.7 * ATLAS.cell[0] * this.scale, 0]) {
      unpacked(values).forEach((value, index) => {
        const [left, top, width, height] = this.cellBox(index);
        pen.fillStyle = colours[breaks.slice(1, -1).filter((edge) => value > edge).length];
        pen.fillRect(left - spread, top - spread, width + 2 * spread, height + 2 * spread);
      });
    }
    pen.restore();
    if (this.shade.naturalWidth) pen.drawImage(this.shade, ...frame);
    paint(this.path(ATLAS.rivers), null, "#8fb6cf");
    paint(this.path(ATLAS.water), "#d5e6f0", "#8fb6cf");
    paint(outline, null, "#22262b");
    for (const site of ATLAS.fields[layer.field].sites) {
      const [x, y] = this.toScreen(...site);
      paint(new Path2D(`M${x} ${y - 4}l4 7h-8z`), "#fff", "#565d66");
    }
    pen.restore();
    if (cell !== null) {
      const marker = new Path2D();
      marker.rect(...this.cellBox(cell));
      paint(marker, null, "#fff", 5);
      paint(marker, null, "#22262b", 2);
    }
    const km = roundStep(50 / this.scale / 1000);
    const base = canvas.clientHeight - 12;
    paint(new Path2D(`M12 ${base - 5}v5h${km * 1000 * this.scale}v-5`), null, "#22262b", 1.5);
    Object.assign(pen, { fillStyle: "#22262b", font: "12px sans-serif" }).fillText(`${km} km`, 18, base - 5);
    this.placeTowns();
  }

  // A label that would cover a more important one waits for a closer zoom.
  placeTowns() {
    const taken = [];
    ATLAS.towns.forEach((town, index) => {
      const button = this.townButtons[index];
      const [x, y] = this.toScreen(town.x, town.y);
      button.textContent = town[this.state.lang];
      Object.assign(button.style, { left: `${x}px`, top: `${y}px` });
      const width = button.offsetWidth;
      const inView = x > 0 && y > 0 && x < this.canvas.clientWidth && y < this.canvas.clientHeight;
      const free = inView && taken.every(([left, top, wide]) => Math.abs(top - y) > 17 || x > left + wide || left > x + width);
      button.style.visibility = free ? "visible" : "hidden";
      if (free) taken.push([x, y, width]);
    });
  }
}
