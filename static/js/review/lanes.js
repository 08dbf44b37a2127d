// A figure of lanes, one above the other on one time axis, in seconds from the recording's start.
// All lanes share one y axis of pixels, because Plotly takes its time over each further axis.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

/** For what a review has left out of the result. */
export const DIMMED = { opacity: 0.3 };

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };
const MARGIN = { l: 112, r: 16, t: 4, b: 20, autoexpand: false };
const NARROW_MARGIN = { ...MARGIN, l: 92 };
const GAP_PX = 6;
// Of its usual height, how far a lane may shrink on a low screen.
const LEAST_GROWTH = 0.65;
const CLICK_SLACK_PX = 5;

const margins = (element) => (element.clientWidth < 560 ? NARROW_MARGIN : MARGIN);

/** The lowest and highest of `values`, at least `leastSpan` apart; `trim` drops a share at each end. */
export function extent(values, leastSpan = 0, trim = 0) {
  const known = Float64Array.from(values.filter((value) => value !== null)).sort();
  const cut = Math.floor(known.length * trim);
  const [low, high] = known.length ? [known[cut], known.at(-1 - cut)] : [0, 0];
  const room = Math.max(leastSpan - (high - low), (high - low) * 0.08, 1e-12) / 2;
  return [low - room, high + room];
}

/** Two multiples of `step` that lie in a range, as far apart as can be. */
export function endTicks([low, high], step) {
  const ends = [Math.ceil(low / step) * step, Math.floor(high / step) * step];
  return ends[0] < ends[1] ? ends : [];
}

/** Stretches of equal values, as {value, first, stop}. */
export function runs(values) {
  const found = [];
  values.forEach((value, index) => {
    if (index && value === values[index - 1]) found.at(-1).stop += 1;
    else found.push({ value, first: index, stop: index + 1 });
  });
  return found;
}

class Lane {
  constructor(traces, topPx, heightPx, range) {
    Object.assign(this, { traces, topPx, heightPx, range });
  }

  y(value) {
    if (value === null) return null;
    const [low, high] = this.range;
    return this.topPx + this.heightPx * (1 - Math.min(Math.max((value - low) / (high - low), 0), 1));
  }

  add(name, x, values, options) {
    if (x.length) this.traces.push({ name, x, y: values.map((value) => this.y(value)), hoverinfo: "skip", ...options });
  }

  line(name, x, values, line = {}, options = {}) {
    this.add(name, x, values, { mode: "lines", line: { color: colour("ink"), width: 1, ...line }, ...options });
  }

  /** Each bar is [fromS, toS, top, bottom]; without the last two it fills the lane. */
  bars(name, bars, fillcolor, outlinePx = 0, options = {}) {
    const x = bars.flatMap(([from, to]) => [from, from, to, to, from, null]);
    const y = bars.flatMap(([, , top = this.range[1], bottom = this.range[0]]) => [bottom, top, top, bottom, bottom, null]);
    this.line(name, x, y, { width: outlinePx, color: fillcolor, simplify: false }, { fill: "toself", fillcolor, ...options });
  }

  /** Each is [timeS, value, text]. The texts are our own: Plotly reads HTML in them. */
  texts(name, texts, color = colour("ink")) {
    const [x, values, text] = [0, 1, 2].map((column) => texts.map((row) => row[column]));
    this.add(name, x, values, { mode: "text", text, textfont: { color, size: 11 } });
  }
}

/** A lane is {title, heightPx, grows, range, ticks, draw(lane)}. A tick is a value or [value, text]. */
export function figureHeightPx(lanes, growth = 1) {
  return lanes.reduce((sum, lane) => sum + lane.heightPx * (lane.grows ? growth : 1) + GAP_PX, MARGIN.t + MARGIN.b - GAP_PX);
}

export const leastHeightPx = (lanes) => Math.ceil(figureHeightPx(lanes, LEAST_GROWTH));

/** Lanes that grow share what the others leave of `heightPx`. */
export async function drawLanes(element, lanes, { clock, rangeS, heightPx, ...options }) {
  const margin = margins(element);
  const [fixedPx, usualPx] = [0, 1].map((growth) => figureHeightPx(lanes, growth));
  const growth = Math.max((heightPx - fixedPx) / (usualPx - fixedPx || 1), LEAST_GROWTH);
  const [traces, tickvals, ticktext, titles] = [[], [], [], []];
  let topPx = 0;
  for (const { title, heightPx: ownPx, grows, range = [0, 1], ticks = [], draw } of lanes) {
    const lane = new Lane(traces, topPx, grows ? ownPx * growth : ownPx, range);
    draw(lane);
    for (const tick of ticks) {
      const [value, text = String(value)] = [tick].flat();
      tickvals.push(lane.y(value));
      ticktext.push(text);
    }
    titles.push(laneTitle(title, margin.t + topPx + lane.heightPx / 2, margin.l - (ticks.length ? 30 : 4)));
    topPx += lane.heightPx + GAP_PX;
  }
  const tickCount = Math.max((element.clientWidth - margin.l) / 75, 3);
  await Plotly.react(element, traces, {
    width: element.clientWidth,
    height: Math.max(heightPx, leastHeightPx(lanes)),
    margin: { ...margin },
    showlegend: false,
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: colour("muted") },
    xaxis: { type: "linear", range: [...rangeS], ...clock.ticks(...rangeS, tickCount), tickangle: 0, zeroline: false, gridcolor: "rgba(23, 36, 47, 0.08)" },
    yaxis: { type: "linear", range: [topPx - GAP_PX, 0], tickvals, ticktext, tickfont: { size: 9 }, fixedrange: true, zeroline: false, gridcolor: "rgba(23, 36, 47, 0.08)" },
    hovermode: "x",
    hoverlabel: { bgcolor: "#fff", bordercolor: colour("line-strong"), font: { color: colour("ink") } },
    ...options,
  }, CONFIG);
  for (const old of element.querySelectorAll(".lane-title")) old.remove();
  element.append(...titles);
}

/** Outside Plotly, so that a channel's label stays text. */
function laneTitle(text, middlePx, widthPx) {
  const title = Object.assign(document.createElement("span"), { className: "lane-title", textContent: text, title: text });
  Object.assign(title.style, { top: `${middlePx}px`, width: `${widthPx}px` });
  return title;
}

/** A shape behind or over all lanes. */
export function shade(fromS, toS, fillcolor, options = {}) {
  return { type: "rect", x0: fromS, x1: toS, yref: "paper", y0: 0, y1: 1, fillcolor, line: { width: 0 }, layer: "below", ...options };
}

/** Lays `marker` over a stretch. Not a shape: moving one of those would redraw the figure. */
export function placeMarker(element, marker, stretchS) {
  if (!element.layout) return;
  const { margin: { l, r, t, b }, xaxis: { range: [startS, stopS] }, height } = element.layout;
  const [from, to] = stretchS.map((timeS) => Math.min(Math.max((timeS - startS) / (stopS - startS), 0), 1));
  const across = (share) => `${share} * (100% - ${l + r}px)`;
  Object.assign(marker.style, {
    left: `calc(${l}px + ${across(from)})`, width: `calc(${across(to - from)})`, top: `${t}px`, height: `${height - t - b}px`,
  });
  marker.hidden = from === to;
  element.append(marker);
}

/** Plotly's own click event comes only near a point, and not at all over a gap. */
export function onTimeClick(element, listener) {
  element.addEventListener("pointerdown", (down) => {
    window.addEventListener("pointerup", (up) => {
      const moved = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY);
      if (!element.layout || down.button !== 0 || moved > CLICK_SLACK_PX) return;
      const { margin, xaxis: { range: [fromS, toS] } } = element.layout;
      const box = element.getBoundingClientRect();
      const share = (down.clientX - box.left - margin.l) / (box.width - margin.l - margin.r);
      if (share >= 0 && share <= 1) listener(fromS + share * (toS - fromS), up);
    }, { once: true });
  });
}

export function onResize(element, listener) {
  let known;
  new ResizeObserver(([{ contentRect: { width, height } }]) => {
    if (known && known !== `${width} ${height}`) listener();
    known = `${width} ${height}`;
  }).observe(element);
}
