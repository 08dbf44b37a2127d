// The whole night.

import { CONFIG, axisOf, colour, line, stackedLayout } from "./plots.js";

const [LABEL, PROBABILITY, HEART_RATE, EDR, BREATHING, COUPLING] = [0, 1, 2, 3, 4, 5];
// Labels differ in height too, so that colour is not the only cue.
const LABEL_HEIGHTS = { apnea: 1, normal: 0.35, unscored: 1 };
const EDR_COLUMNS = 1200;
const SHORTEST_ZOOM_S = 300;

function panels() {
  return [
    { title: "Label", weight: 0.32, axis: { range: [-0.3, 1], visible: false } },
    { title: "Probability<br>of apnea", weight: 1, axis: { range: [0, 1], tickvals: [0, 0.5, 1] } },
    { title: "Heart rate<br>bpm", weight: 1 },
    { title: "EDR", weight: 0.8, axis: { range: [-2.2, 2.2], visible: false } },
    { title: "Breathing<br>per min", weight: 0.8 },
    { title: "Coupling<br>Hz", weight: 1.3, axis: { range: [0, 0.45], tickvals: [0.1, 0.4], showgrid: false } },
  ];
}

export function describeMinute(minutes, index) {
  const parts = [];
  if (minutes.reason[index]) parts.push(minutes.reason[index]);
  else parts.push(`probability of apnea ${Math.round(minutes.probability[index] * 100)}%`);
  if (minutes.edited[index]) parts.push("corrected");
  if (minutes.heartRate[index]) parts.push(`${Math.round(minutes.heartRate[index])} bpm`);
  if (minutes.breathingRate[index]) parts.push(`${Math.round(minutes.breathingRate[index])} breaths/min`);
  return parts.join(" · ");
}

export class Timeline {
  constructor(element, clock, night) {
    Object.assign(this, { element, clock, axisTitle: night.axisTitle, minutes: night.minutes });
    this.durationS = night.minutes.label.length * 60;
    this.range = [0, this.durationS];
    // Not one of Plotly's shapes: moving those would redraw the whole night at each step.
    this.marker = Object.assign(document.createElement("div"), { className: "timeline-marker" });
  }

  async draw() {
    const isFirst = !this.element.layout;
    const layout = stackedLayout(this.element, panels(), {
      range: this.range.map((end) => this.clock.toAxis(end)),
      tickformat: "%H:%M",
      hoverformat: "%H:%M",
      title: { text: this.axisTitle, standoff: 6, font: { size: 11 } },
    });
    const traces = [...this.minuteTraces(), ...this.signalTraces()];
    await Plotly.react(this.element, traces, { ...layout, hovermode: "x", hoversubplots: "axis" }, CONFIG);
    if (isFirst) {
      this.element.append(this.marker);
      this.element.on("plotly_relayout", (change) => {
        const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
        if (ends.every(Boolean)) this.zoom(...ends.map((end) => this.clock.fromAxis(end)));
      });
    }
    this.placeMarker();
  }

  zoom(fromS, toS) {
    const span = Math.min(Math.max(toS - fromS, SHORTEST_ZOOM_S), this.durationS);
    const start = Math.min(Math.max((fromS + toS - span) / 2, 0), this.durationS - span);
    this.range = [start, start + span];
    return this.draw();
  }

  zoomAround(timeS, factor) {
    const half = ((this.range[1] - this.range[0]) * factor) / 2;
    return this.zoom(timeS - half, timeS + half);
  }

  mark(fromS, toS, cursorS) {
    this.marked = [fromS, toS];
    if (cursorS < this.range[0] || cursorS >= this.range[1]) this.zoomAround(cursorS, 1);
    else this.placeMarker();
  }

  placeMarker() {
    if (!this.marked || !this.element.layout) return;
    const { l, r, t, b } = this.element.layout.margin;
    const [from, to] = this.marked.map((timeS) =>
      Math.min(Math.max((timeS - this.range[0]) / (this.range[1] - this.range[0]), 0), 1));
    const across = (share) => `${share} * (100% - ${l + r}px)`;
    Object.assign(this.marker.style, {
      left: `calc(${l}px + ${across(from)})`, width: `calc(${across(to - from)})`,
      top: `${t}px`, bottom: `${b}px`,
    });
  }

  minuteTraces() {
    const { minutes, clock } = this;
    const edges = [...minutes.label, null].map((_, index) => clock.toAxis(index * 60));
    const middles = minutes.label.map((_, index) => clock.toAxis(index * 60 + 30));
    const area = (panel, fillcolor, height) =>
      line(edges, [...minutes.label.map((label, index) => height(label, index) || 0), 0], panel, {
        fill: "tozeroy", fillcolor, line: { width: 0, shape: "hv", simplify: false },
      });
    const traces = Object.entries(LABEL_HEIGHTS).flatMap(([name, height]) => [
      area(LABEL, colour(name), (label) => label === name && height),
      area(PROBABILITY, colour(name), (label, index) => label === name && minutes.probability[index]),
    ]);
    return [
      ...traces,
      area(LABEL, colour("ink"), (_, index) => minutes.edited[index] && -0.3),
      line(middles, minutes.heartRate, HEART_RATE),
      line(middles, minutes.breathingRate, BREATHING),
      line(middles, middles.map(() => 0.5), PROBABILITY, {
        line: { width: 0 },
        hoverinfo: "text",
        hoverlabel: { bgcolor: "#fff", bordercolor: colour("line-strong"), font: { color: colour("ink") } },
        text: minutes.label.map((label, index) =>
          `<b>${clock.text(index * 60)} ${label}</b><br>${describeMinute(minutes, index)}`),
      }),
    ];
  }

  signalTraces() {
    if (!this.signals) return [];
    const { coupling } = this.signals;
    const traces = [line(...this.visibleEdr(), EDR, { line: { color: colour("brand"), width: 0.8 } })];
    if (coupling.times.length) {
      traces.push({
        type: "heatmap", yaxis: axisOf(COUPLING), hoverinfo: "skip", showscale: false,
        x: coupling.times.map((timeS) => this.clock.toAxis(timeS)),
        y: coupling.frequencies, z: coupling.strength, zmin: 0.02, zmax: 0.25,
        colorscale: [[0, "#f5f7f9"], [0.35, "#8fb8d4"], [1, colour("brand-dark")]],
      });
    }
    return traces;
  }

  /** The lowest and highest value of each column, or every value once they fit. */
  visibleEdr() {
    const { fs, values } = this.signals.edr;
    const [first, stop] = this.range.map((timeS) => Math.min(Math.round(timeS * fs), values.length));
    const step = Math.ceil((stop - first) / EDR_COLUMNS / 2) > 2 ? Math.ceil((stop - first) / EDR_COLUMNS) : 1;
    const [x, y] = [[], []];
    for (let index = first; index < stop; index += step) {
      const column = values.slice(index, index + step).filter((value) => value !== null);
      const ends = step > 1 && column.length ? [Math.min(...column), Math.max(...column)] : [column[0]];
      for (const value of ends) {
        x.push(this.clock.toAxis(index / fs));
        y.push(value ?? null);
      }
    }
    return [x, y];
  }
}
