// The panel of figures: one place, or two side by side.
const degreesOf = (cell) => [ATLAS.lat[cell].toFixed(4), ATLAS.lon[cell].toFixed(4)];
const nameOf = ({ cell, town }) => (town ? town[state.lang] : degreesOf(cell).join(", "));
const monthNames = () => MONTHS.map((month, index) => (state.lang === "ar" ? String(index + 1) : say(month).slice(0, 3)));
const rounded = (number) => number.toLocaleString("en", number < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

// The pinned place comes first, and keeps its colour.
function placesShown() {
  const places = [state.pinned, state].filter((place) => place && place.cell !== null);
  return places.map(({ cell, town }, index) => ({ cell, town, colour: PLACE_COLOURS[index] }));
}

function renderReading(place, prefix) {
  const { lang, layer, period } = state;
  const { cell } = place;
  const write = (id, text) => (byId(prefix + id).textContent = text);
  const { value, error } = reading(layer, period, cell);
  const [[lat, lon], height] = [degreesOf(cell), ATLAS.elevation[cell]];
  const isolated = (number) => (lang === "ar" ? `\u2066${number}\u2069` : number); // or its minus sign changes sides
  write("place", nameOf(place));
  write("position", say("web_cell", { lat: isolated(lat), lon: isolated(lon) }) + (height === null ? "" : ` ${say("web_height", { height: isolated(height) })}`));
  write("quantity", `${layer.title[lang]} · ${ATLAS.periods[period][lang]}`);
  write("value", value.toFixed(layer.decimals));
  write("error", error === null ? "" : `± ${error.toFixed(layer.decimals)}`);
  write("unit", layer.unit[lang]);
  const { sites, far } = ATLAS.fields[layer.field];
  const nearest = Math.min(...sites.map(([x, y]) => Math.hypot(x - ATLAS.x[cell], y - ATLAS.y[cell])));
  write("far", sites.length && nearest > far ? say("web_far", { km: Math.round(nearest / 1000) }) : "");
  byId(`${prefix}reading`).style.setProperty("--place", place.colour);
}

// The error that all places share cancels. What is left is taken as independent, and as no less
// than is usual between distant places, so this claims too little of near ones, if anything.
function errorOfDifference({ usualError, differenceError }, one, other) {
  const shared = Math.max(2 * usualError ** 2 - differenceError ** 2, 0);
  return Math.sqrt(Math.max(one ** 2 + other ** 2 - shared, differenceError ** 2));
}

function verdict(places) {
  const { layer, period, lang } = state;
  const [one, other] = places.map(({ cell }) => reading(layer, period, cell));
  if (one.error === null) return "";
  const apart = Math.abs(one.value.toFixed(layer.decimals) - other.value.toFixed(layer.decimals));
  const difference = layer.kind === "direction" ? Math.min(apart, 360 - apart) : apart;
  const key = difference > Z_95 * errorOfDifference(layer.periods[period], one.error, other.error) ? "page_differ" : "page_alike";
  return say(key, { difference: difference.toFixed(layer.decimals), unit: layer.unit[lang] });
}

function renderTable(places) {
  const { lang, period } = state;
  const table = byId("table");
  const pair = places.length > 1;
  const columns = pair ? places.map((place) => [nameOf(place), period, place.cell]) : MAIN_PERIODS.map((key) => [say(key), key, places[0].cell]);
  table.replaceChildren();
  const headings = [pair ? ATLAS.periods[period][lang] : say("web_layer"), ...columns.map(([heading]) => heading)];
  table.createTHead().insertRow().append(...headings.map((text) => {
    const heading = element("th", undefined, { scope: "col" });
    heading.append(element("bdi", text));
    return heading;
  }));
  const body = table.createTBody();
  for (const layer of ATLAS.layers) {
    const figures = columns.map(([, when, cell]) => {
      const found = reading(layer, when, cell);
      if (!found) return "–";
      return found.value.toFixed(layer.decimals) + (pair && found.error !== null ? ` ± ${found.error.toFixed(layer.decimals)}` : "");
    });
    const name = element("th", `${layer.title[lang]} (${layer.unit[lang]})`, { scope: "row" });
    body.insertRow().append(name, ...figures.map((text) => element("td", text, { dir: "ltr" })));
  }
}

function renderSystem(places) {
  const wrong = Object.keys(state.system).filter((name) => state.system[name] === null);
  for (const name of Object.keys(state.system)) byId(name).ariaInvalid = wrong.includes(name);
  byId("system-problem").textContent = wrong.map((name) => say(`page_bad_${name}`)).join(" ");
  byId("system-method").textContent = say("page_system_method") + (SYSTEM.skyline ? ` ${say("page_system_skyline")}` : "");
  const results = wrong.length ? [] : places.map((place) => ({ ...place, ...systemEnergy(place.cell, state.system) }));
  byId("energy").replaceChildren(...results.map((result) => {
    const [card, figure, numbers] = [element("div", undefined, { style: `--place: ${result.colour}` }), element("p"), element("bdi", undefined, { dir: "ltr" })];
    numbers.append(element("output", rounded(result.year)), ` ± ${rounded(Number(result.error.toPrecision(2)))}`);
    figure.append(numbers, " ", element("span", say("page_energy"), { class: "unit" }));
    if (results.length > 1) card.append(element("bdi", nameOf(result)));
    card.append(figure);
    if (state.system.kwp !== 1) card.append(element("p", say("page_specific", { value: rounded(result.year / state.system.kwp) }), { class: "small" }));
    return card;
  }));
  byId("energy-months").hidden = !results.length;
  if (results.length) byId("energy-chart").replaceChildren(monthlyBars(results, monthNames(), say("page_monthly_energy")));
}

function renderPanel() {
  const { lang, layer, pinned, cell } = state;
  const places = placesShown();
  byId("panel").classList.toggle("pair", pinned !== null);
  byId("reading").hidden = cell === null;
  byId("pinned-reading").hidden = !pinned;
  byId("second").hidden = !pinned || cell !== null;
  byId("details").hidden = byId("compare").hidden = !places.length;
  byId("compare").textContent = say(pinned ? "page_compare_stop" : "page_compare");
  byId("verdict").textContent = places.length > 1 ? verdict(places) : "";
  if (!places.length) return;
  if (pinned) renderReading(places[0], "pinned-");
  if (cell !== null) renderReading(places.at(-1), "");
  byId("chart").replaceChildren(monthlyChart(layer, places, monthNames(), layer.title[lang]));
  renderTable(places);
  byId("system").hidden = !SYSTEM;
  if (SYSTEM) renderSystem(places);
}
