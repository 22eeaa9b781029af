// A fixed PV system's energy, from the table of atlas/yields/orientations.py.
const SYSTEM = ATLAS.system;
const SYSTEM_LIMITS = { tilt: [0, 90], azimuth: [0, 360], kwp: [Number.MIN_VALUE, 1e7] };

// Null unless it is a number within its limits. "1,000" might be one or a thousand.
function systemNumber(name, typed) {
  const text = westernDigits(typed).trim().replace(/°$/, "");
  if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(text) || /^[1-9]\d{0,2},\d{3}$/.test(text)) return null;
  const [number, [least, most]] = [Number(text.replace(",", ".")), SYSTEM_LIMITS[name]];
  return number >= least && number <= most ? number : null;
}

// Cubic in tilt and in azimuth, through a table of `tilts` by `azimuths` planes.
function onPlane([tilts, azimuths], tilt, azimuth, at) {
  const cubic = (position, of) => sum(cubicWeights(position % 1).map((weight, step) => weight * of(Math.floor(position) + step - 1)));
  const row = (index) => {
    if (index < 0) return 3 * row(0) - 3 * row(1) + row(2);
    if (index >= tilts) return 3 * row(index - 1) - 3 * row(index - 2) + row(index - 3);
    return cubic((azimuth / 360) * azimuths, (column) => at(index * azimuths + ((column + azimuths) % azimuths)));
  };
  return cubic((tilt / 90) * (tilts - 1), row);
}

// kWh in each month and in the year, and the year's standard error.
function systemEnergy(cell, { tilt, azimuth, kwp }) {
  const [usual, ratios, offset] = [layerNamed("pv_yield"), unpacked(SYSTEM.ratio), ATLAS.lat[cell] - SYSTEM.middle];
  const months = MONTHS.map((month, index) => {
    const own = [offset, offset ** 2, ...SYSTEM.layers.map((name) => reading(layerNamed(name), month, cell).value)];
    const terms = [1, ...own.map((value, term) => value - SYSTEM.centres[index][term])];
    const ratio = (plane) => sum(terms.map((value, term) => value * ratios[(plane * 12 + index) * terms.length + term]));
    return Math.max(onPlane(SYSTEM.planes, tilt, azimuth, ratio), 0) * reading(usual, month, cell).value * SYSTEM.days[index] * kwp;
  });
  const { value, error } = reading(usual, "annual", cell);
  const gain = onPlane(SYSTEM.errorPlanes, tilt, azimuth, (plane) => SYSTEM.errorGain[plane]);
  const misfit = onPlane(SYSTEM.planes, tilt, azimuth, (plane) => SYSTEM.misfit[plane]);
  return { months, year: sum(months), error: sum(months) * Math.hypot((gain * error) / value, misfit) };
}
