// Places by name: atlas/region/gazetteer.py's lookup, on the rules that it ships.
const STEPS = ATLAS.search.steps.map((rules) => rules.map(([pattern, replacement]) => [new RegExp(pattern, "gu"), replacement]));
const PLACES = ATLAS.search.places.map(([en, ar, others, x, y, position, city]) => (
  { en, ar: ar || en, x, y, position, city, keys: [en, ar || en, ...others.split("|")].filter(Boolean).map(folded) }
));

function folded(name) {
  let text = name.normalize("NFKD").toLowerCase().replace(/[\p{M}'‘’`\u200b-\u200f\u202a-\u202e]/gu, "").replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  return STEPS.map((rules) => (text = rules.reduce((done, rule) => done.replace(...rule), text)).replaceAll(" ", ""));
}

function placesNamed(name) {
  for (const [step, key] of folded(name).entries()) {
    const among = (count) => PLACES.filter((place) => key && place.keys.slice(0, count).some((keys) => keys[step] === key));
    const [own, all] = [among(2), among()];
    if (all.length) return step < ATLAS.search.soundStep && own.length ? own : all;
  }
  return [];
}

function findPlaces(text) {
  const [whole, parts] = [placesNamed(text), text.split(/[,،]/)];
  if (whole.length || parts.length !== 2) return whole;
  const [named, [city, ...others]] = parts.map(placesNamed);
  if (!city || others.length) return [];
  const own = named.filter((place) => PLACES[place.city] === city);
  return own.length ? own : named.filter((place) => Math.hypot(place.x - city.x, place.y - city.y) <= ATLAS.search.nearCity);
}

function similarPlaces(text) {
  const { soundStep, leastLikeness, suggestions } = ATLAS.search;
  const pairs = (key) => new Set([...`${key} `].map((letter, index) => (key[index - 1] ?? " ") + letter));
  const typed = folded(text.split(/[,،]/)[0])[soundStep];
  const a = pairs(typed);
  const likeness = (known, b = pairs(known)) => (
    2 * [...a].filter((pair) => b.has(pair)).length / (a.size + b.size) + 0.4 * (typed.length > 2 && known.includes(typed))
  );
  return PLACES.map((place) => [place, Math.max(...place.keys.map((keys) => likeness(keys[soundStep])))])
    .filter(([, score]) => score >= leastLikeness).sort((p, q) => q[1] - p[1]).slice(0, suggestions).map(([place]) => place);
}
