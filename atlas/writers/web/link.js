// The view as the address's hash. Nothing in a hash is shown: it only chooses among what the atlas has.
function hashOf(state, view) {
  const parts = { lang: state.lang, layer: state.layer.name, period: state.period };
  if (state.errors) parts.show = "error";
  for (const [key, place] of [["at", state], ["beside", state.pinned]]) {
    if (!place || place.cell === null) continue;
    parts[key] = `${ATLAS.lat[place.cell]},${ATLAS.lon[place.cell]}`;
    if (place.town) parts[`${key}_name`] = place.town.en;
  }
  for (const [name, value] of Object.entries(state.system)) if (value !== null) parts[name] = value;
  if (view) parts.view = view.join(",");
  return `#${new URLSearchParams(parts)}`.replaceAll("%2C", ",");
}

// Each part that is missing or damaged is left out.
function readHash(hash) {
  const parts = new URLSearchParams(hash.slice(1));
  const numbers = (key, count) => {
    const found = (parts.get(key) ?? "").split(",").map((text) => (text.trim() ? Number(text) : NaN));
    return found.length === count && found.every(Number.isFinite) ? found : null;
  };
  const place = (key) => {
    const position = numbers(key, 2);
    const cell = position && cellAtDegrees(...position);
    if (cell === null) return null;
    const town = [...ATLAS.towns, ...PLACES].find(({ en, x, y }) => en === parts.get(`${key}_name`) && cellAt(x, y) === cell);
    return { cell, town: town ?? null };
  };
  const choices = { errors: parts.get("show") === "error", pinned: place("beside"), ...place("at") };
  if (Object.keys(ATLAS.text).includes(parts.get("lang"))) choices.lang = parts.get("lang");
  if (layerNamed(parts.get("layer"))) choices.layer = layerNamed(parts.get("layer"));
  if (ALL_PERIODS.includes(parts.get("period"))) choices.period = parts.get("period");
  if (choices.pinned && !place("at")) Object.assign(choices, { cell: null, town: null });
  const system = Object.keys(SYSTEM?.start ?? {}).map((name) => [name, systemNumber(name, parts.get(name) ?? "") ?? SYSTEM.start[name]]);
  return { choices: { ...choices, system: Object.fromEntries(system) }, view: numbers("view", 3) };
}
