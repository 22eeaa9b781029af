// The map: panning and zooming. Positions are metres; `scale` is pixels per metre.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const DRAG_PIXELS = 5;

class MapView {
  constructor(onPick, onMove) {
    this.onMove = onMove;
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
    // A new size keeps the centre and the magnification.
    new ResizeObserver(() => (this.view = this.view)).observe(this.canvas);
  }

  show(state, places) {
    const picked = state.cell !== null && state.cell !== this.cell;
    Object.assign(this, { state, places, cell: state.cell });
    if (picked) {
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

  // The centre and the magnification, or null for the whole region.
  get view() {
    return this.moved ? [...this.centre.map(Math.round), Number((this.scale / this.wholeScale).toFixed(3))] : null;
  }

  set view(view) {
    this.reset();
    if (!view) return;
    this.zoom(view[2]);
    this.moveTo(view[0], view[1]);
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

  draw() {
    if (!this.state) return;
    drawMap(this, this.placeTowns());
    this.onMove();
  }

  // A label that would cover a more important one waits for a closer zoom.
  placeTowns() {
    const taken = [];
    const chosen = (index) => this.places.some(({ town }) => town?.en === ATLAS.towns[index].en);
    [...ATLAS.towns.keys()].sort((one, other) => chosen(other) - chosen(one)).forEach((index) => {
      const town = ATLAS.towns[index];
      const button = this.townButtons[index];
      const [x, y] = this.toScreen(town.x, town.y);
      button.textContent = town[this.state.lang];
      Object.assign(button.style, { left: `${x}px`, top: `${y}px` });
      button.classList.toggle("chosen", chosen(index));
      const width = button.offsetWidth;
      const inView = x > 0 && y > 0 && x < this.canvas.clientWidth && y < this.canvas.clientHeight;
      const free = inView && taken.every(([left, top, wide]) => Math.abs(top - y) > 17 || x > left + wide || left > x + width);
      button.style.visibility = free ? "visible" : "hidden";
      if (free) taken.push([x, y, width]);
    });
    return taken;
  }
}
