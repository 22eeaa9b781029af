// The legend: the map's classes, where they lie in the layer's range, and each period's mean.
function renderRamp({ colours, labels, present }) {
  const boxes = colours.map((colour) => element("div", undefined, { style: `background: ${colour}` }));
  if (present) boxes.slice(present[0], present[1] + 1).forEach((box) => box.classList.add("present"));
  byId("ramp").replaceChildren(...boxes);
  const texts = labels.map((label) => ATLAS.text[state.lang][label] ?? label);
  const room = 6.5 * Math.max(...texts.map((text) => text.length)) + 4;
  const [box, named] = [byId("ramp").clientWidth / colours.length, labels.length === colours.length];
  let free = 0;
  texts.forEach((text, index) => {
    if (!text || index * box < free) return;
    free = index * box + room;
    const left = named ? 50 : 100 * (index === colours.length);
    boxes[Math.min(index, boxes.length - 1)].append(element("span", text, { style: `left: ${left}%` }));
  });
}

const printed = (value) => Number(value.toFixed(state.layer.decimals)).toFixed(state.layer.decimals).replace("-", "−");

function renderStrip([low, high], grid) {
  const percent = (value) => (100 * (value - low)) / (high - low || 1);
  const [from, to] = grid.span.map(percent);
  Object.assign(byId("within").style, { left: `${from}%`, width: `${to - from}%` });
  byId("whole-low").textContent = printed(low);
  byId("whole-high").textContent = printed(high);
}

// The colours change their meaning with the period, so bars on one scale say which is highest.
function renderMeans([low]) {
  const { layer, period, lang } = state;
  const monthly = MONTHS.includes(period);
  const periods = (monthly ? MONTHS : MAIN_PERIODS).filter((key) => key in layer.periods);
  const top = Math.max(...periods.map((key) => layer.periods[key].mean));
  const floor = Math.min(low, 0);
  const focused = byId("means").contains(document.activeElement);
  byId("means").replaceChildren(...periods.map((key) => {
    const { mean } = layer.periods[key];
    const button = element("button", undefined, { type: "button", title: ATLAS.periods[key][lang], "aria-pressed": key === period });
    const bar = element("i", undefined, { style: `height: ${(2.4 * (mean - floor)) / (top - floor || 1)}rem` });
    button.append(element(mean === top ? "strong" : "span", printed(mean), { dir: "ltr" }), bar);
    button.append(element("span", monthly ? monthNames()[MONTHS.indexOf(key)] : say(key)));
    button.onclick = () => change({ period: key });
    return button;
  }));
  byId("means").classList.toggle("monthly", monthly);
  if (focused) byId("means").querySelector("[aria-pressed=true]").focus();
}

function renderLegend() {
  const { layer, period, lang } = state;
  const [grid, [, classes, kind]] = [layer.periods[period], shown(state)];
  const whole = kind === "continuous" && layer.whole;
  byId("whole").hidden = byId("periods").hidden = !whole;
  byId("legend-unit").textContent = (kind === "error" ? `${say("standard_error")} · ` : "") + layer.unit[lang];
  byId("span").textContent = classes.present ? say("page_span") : kind === "error" ? "" : grid.note[lang];
  byId("alone").textContent = layer.alone[lang];
  if (whole) renderStrip(whole, grid);
  if (whole) renderMeans(whole);
  renderRamp(classes);
  byId("about").textContent = grid.about[lang] + (ATLAS.stride > 1 ? ` ${say("web_thinned", { stride: ATLAS.stride })}` : "");
}
