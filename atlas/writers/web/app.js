// The controls and the panel of figures.
const state = { lang: ATLAS.lang, layer: ATLAS.layers[0], period: "annual", cell: null, town: null, choices: [], message: "web_start" };
const say = (key, values = {}) => ATLAS.text[state.lang][key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const map = new MapView(pick);

function pick(cell, town = null) {
  Object.assign(state, { cell, town, choices: [], message: cell === null ? "web_outside" : null });
  render();
}

function search(text) {
  const plain = text.replace(/[٠-٩]/g, (digit) => digit.charCodeAt(0) - 0x660).replace(/٫/g, ".");
  const position = plain.match(/^\s*(-?\d+\.?\d*)°?\s*[,،;\s]\s*(-?\d+\.?\d*)°?\s*$/);
  if (position) return pick(cellAtDegrees(Number(position[1]), Number(position[2])));
  const found = findPlaces(text);
  if (found.length === 1) return pick(cellAt(found[0].x, found[0].y), found[0]);
  const choices = found.length ? found : similarPlaces(text);
  Object.assign(state, { cell: null, choices, message: found.length ? "web_ambiguous" : choices.length ? "web_similar" : "web_not_found" });
  render();
}

function choiceButton(place) {
  const [name, city] = [place[state.lang], PLACES[place.city]?.[state.lang]];
  const button = element("button", `${city ? say("web_near", { place: name, city }) : name} `, { type: "button" });
  button.append(element("bdi", `(${place.position})`, { dir: "ltr" }));
  button.onclick = () => pick(cellAt(place.x, place.y), place);
  return button;
}

function renderControls() {
  const { lang, layer } = state;
  Object.assign(document.documentElement, { lang, dir: lang === "ar" ? "rtl" : "ltr" });
  document.title = byId("title").textContent = ATLAS.title[lang];
  Object.assign(byId("language"), lang === "ar" ? { textContent: "English", lang: "en" } : { textContent: "العربية", lang: "ar" });
  for (const node of document.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  for (const node of document.querySelectorAll("[data-label]")) node.title = node.ariaLabel = say(node.dataset.label);
  byId("canvas").ariaLabel = `${say("web_map")}: ${layer.title[lang]}`;
  byId("layer").replaceChildren(...[...new Set(ATLAS.layers.map((item) => item.theme))].map((theme) => {
    const group = element("optgroup", undefined, { label: say(`theme_${theme}`) });
    group.append(...ATLAS.layers.filter((item) => item.theme === theme).map((item) => new Option(item.title[lang], item.name)));
    return group;
  }));
  byId("layer").value = layer.name;
  const periods = Object.keys(layer.periods);
  if (!periods.includes(state.period)) state.period = periods.includes("annual") ? "annual" : periods[0];
  byId("period").replaceChildren(...periods.map((period) => new Option(ATLAS.periods[period][lang], period)));
  byId("period").value = state.period;
  byId("town-names").replaceChildren(...[...new Set(PLACES.map((place) => place[lang]))].map((name) => new Option(name)));
  byId("credits").replaceChildren(...ATLAS.credits[lang].map((text) => element("p", text, { dir: "auto" })));
}

function renderLegend() {
  const { colours, labels, about } = state.layer.periods[state.period];
  const boxes = colours.map((colour) => element("div", undefined, { style: `background: ${colour}` }));
  labels.forEach((label, index) => {
    const left = labels.length === colours.length ? 50 : 100 * (index === colours.length);
    const text = ATLAS.text[state.lang][label] ?? label;
    boxes[Math.min(index, boxes.length - 1)].append(element("span", text, { style: `left: ${left}%` }));
  });
  byId("ramp").replaceChildren(...boxes);
  byId("legend-unit").textContent = state.layer.unit[state.lang];
  byId("about").textContent = about[state.lang] + (ATLAS.stride > 1 ? ` ${say("web_thinned", { stride: ATLAS.stride })}` : "");
}

function renderTable() {
  const { lang, cell } = state;
  const table = byId("table");
  table.replaceChildren();
  const headings = ["web_layer", ...MAIN_PERIODS].map((key) => element("th", say(key), { scope: "col" }));
  table.createTHead().insertRow().append(...headings);
  const body = table.createTBody();
  for (const layer of ATLAS.layers) {
    const figures = MAIN_PERIODS.map((period) => reading(layer, period, cell)?.value.toFixed(layer.decimals) ?? "–");
    const name = element("th", `${layer.title[lang]} (${layer.unit[lang]})`, { scope: "row" });
    body.insertRow().append(name, ...figures.map((text) => element("td", text)));
  }
}

function renderFigures() {
  const { lang, layer, period, cell, town } = state;
  const { value, error } = reading(layer, period, cell);
  const [lat, lon, height] = [ATLAS.lat[cell].toFixed(4), ATLAS.lon[cell].toFixed(4), ATLAS.elevation[cell]];
  byId("place").textContent = town ? town[lang] : `${lat}, ${lon}`;
  byId("position").textContent = say("web_cell", { lat, lon }) + (height === null ? "" : ` ${say("web_height", { height })}`);
  byId("quantity").textContent = `${layer.title[lang]} · ${ATLAS.periods[period][lang]}`;
  byId("value").textContent = value.toFixed(layer.decimals);
  byId("error").textContent = error === null ? "" : `± ${error.toFixed(layer.decimals)}`;
  byId("unit").textContent = layer.unit[lang];
  const { sites, far } = ATLAS.fields[layer.field];
  const nearest = Math.min(...sites.map(([x, y]) => Math.hypot(x - ATLAS.x[cell], y - ATLAS.y[cell])));
  byId("far").textContent = nearest > far ? say("web_far", { km: Math.round(nearest / 1000) }) : "";
  const monthNames = MONTHS.map((month, index) => (lang === "ar" ? String(index + 1) : say(month).slice(0, 3)));
  byId("chart").replaceChildren(monthlyChart(layer, cell, monthNames, layer.title[lang]));
  renderTable();
}

function render() {
  renderLegend();
  byId("message").textContent = state.message ? say(state.message) : "";
  byId("choices").replaceChildren(...state.choices.map(choiceButton));
  byId("reading").hidden = byId("details").hidden = state.cell === null;
  if (state.cell !== null) renderFigures();
  map.show(state);
}

function change(choices) {
  Object.assign(state, choices);
  renderControls();
  render();
}

byId("layer").onchange = ({ target }) => change({ layer: ATLAS.layers.find((layer) => layer.name === target.value) });
byId("period").onchange = ({ target }) => change({ period: target.value });
byId("language").onclick = () => change({ lang: state.lang === "ar" ? "en" : "ar" });
byId("controls").onsubmit = (event) => {
  event.preventDefault();
  search(byId("search").value);
};
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([figuresAsCsv(state.cell)], { type: "text/csv" }));
  element("a", "", { href, download: `site_${ATLAS.lat[state.cell]}_${ATLAS.lon[state.cell]}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};
change({});
