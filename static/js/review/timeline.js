// The night's strip: all of the recording, or the part that is zoomed to.

import { DIMMED, colour, drawLanes, endTicks, extent, figureHeightPx, leastHeightPx, onResize, placeMarker, runs, shade } from "./lanes.js";
import { spans } from "./night.js";

// Labels differ in height too, so that colour is not the only cue.
const LABEL_HEIGHTS = { apnea: 1, normal: 0.35, unscored: 1 };
const STAGE_DEPTHS = { W: 4, REM: 3, N1: 2, N2: 1, sleep: 1, N3: 0 };
const EDR_COLUMNS = 1200;
const SHORTEST_ZOOM_S = 300;
// As in review.css. On such a screen, the ECG needs the room.
const LOW_SCREEN = matchMedia("(min-width: 68rem) and (max-height: 54rem)");

export class Timeline {
  constructor(element, night) {
    Object.assign(this, { element, night, rangeS: [0, night.durationS], breathing: null });
    this.middlesS = night.minutes.label.map((_, index) => index * 60 + 30);
    this.marker = Object.assign(document.createElement("div"), { className: "marker" });
  }

  async draw() {
    const { element, night, rangeS } = this;
    const isFirst = !element.layout;
    const lanes = this.lanes();
    const heightPx = LOW_SCREEN.matches && night.hasEcg ? leastHeightPx(lanes) : figureHeightPx(lanes);
    await drawLanes(element, lanes, { clock: night.clock, rangeS, heightPx, shapes: this.lightsOn() });
    if (isFirst) {
      element.on("plotly_relayout", (change) => {
        const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
        if (ends.every(Number.isFinite)) this.zoom(...ends);
      });
      onResize(element, () => element.clientWidth !== element.layout.width && this.draw());
      LOW_SCREEN.addEventListener("change", () => this.draw());
    }
    if (this.markedS) placeMarker(element, this.marker, this.markedS);
  }

  zoom(fromS, toS) {
    const { durationS } = this.night;
    const span = Math.min(Math.max(toS - fromS, SHORTEST_ZOOM_S), durationS);
    const start = Math.min(Math.max((fromS + toS - span) / 2, 0), durationS - span);
    this.rangeS = [start, start + span];
    return this.draw();
  }

  zoomAround(timeS, factor) {
    const half = ((this.rangeS[1] - this.rangeS[0]) * factor) / 2;
    return this.zoom(timeS - half, timeS + half);
  }

  mark(fromS, toS, cursorS) {
    this.markedS = [fromS, toS];
    if (cursorS < this.rangeS[0] || cursorS >= this.rangeS[1]) this.zoomAround(cursorS, 1);
    else placeMarker(this.element, this.marker, this.markedS);
  }

  lanes() {
    return [
      this.labelLane(),
      ...this.laboratoryLanes(),
      ...this.sleepLanes(),
      this.probabilityLane(),
      ...(this.night.hasHeart ? [this.heartRateLane()] : []),
      ...this.night.rhythmLanes(this.rangeS),
      ...this.spo2Lanes(),
      ...this.breathingLanes(),
    ];
  }

  isDark(minute) {
    return this.night.scoring.windows.some(([fromS, toS]) => minute * 60 >= fromS && minute * 60 < toS);
  }

  /** A veil over what lies outside the lights. */
  lightsOn() {
    const { scoring: { windows }, durationS } = this.night;
    const edges = [0, ...windows.flat(), durationS];
    return [...windows, null].map((_, index) => edges.slice(2 * index, 2 * index + 2))
      .filter(([fromS, toS]) => toS - fromS >= 60)
      .map((stretch) => shade(...stretch, colour("lights-on")));
  }

  /** A bar for each minute, as one outline. */
  steps(lane, name, fillcolor, heights, options = {}) {
    const x = heights.flatMap((_, index) => [index * 60, (index + 1) * 60]);
    const y = heights.flatMap((height) => [height || 0, height || 0]);
    lane.line(name, [0, ...x, x.at(-1)], [0, ...y, 0], { width: 0 }, { fill: "toself", fillcolor, ...options });
  }

  labelLane() {
    const { label, dropped, edited } = this.night.minutes;
    const bars = (chosen, ...heights) =>
      runs(chosen).filter(({ value }) => value).map(({ first, stop }) => [first * 60, stop * 60, ...heights]);
    const draw = (lane) => {
      for (const [name, height] of Object.entries(LABEL_HEIGHTS)) {
        const own = label.map((each, index) => each === name && !dropped[index] && this.isDark(index));
        lane.bars(name, bars(own, height, 0), colour(name));
        lane.bars(`${name}, left out`, bars(dropped.map((each) => each === name), height, 0), colour(name), 0, DIMMED);
      }
      lane.bars("Corrected", bars(edited, -0.08, -0.3), colour("ink"), 1);
    };
    return { title: "Label", heightPx: 24, grows: true, range: [-0.3, 1], draw };
  }

  laboratoryLanes() {
    const { events, stages } = this.night.laboratory;
    const drawStages = (lane) => {
      const [x, y] = [[], []];
      stages.forEach(([startS, endS, stage], index) => {
        if (index && stages[index - 1][1] < startS) [x[x.length], y[y.length]] = [startS, null];
        x.push(startS, endS);
        y.push(STAGE_DEPTHS[stage], STAGE_DEPTHS[stage]);
      });
      lane.line("Lab stages", x, y, { color: colour("laboratory"), simplify: false });
      lane.bars("Lab REM", spans(stages.filter((row) => row[2] === "REM"), 3.3, 2.7), colour("laboratory"));
    };
    return [
      events.length && { title: "Lab: events", heightPx: 10, draw: (lane) => lane.bars("Lab events", spans(events), colour("laboratory"), 0.3) },
      stages.length && { title: "Lab: stages", heightPx: 22, range: [-0.2, 4.2], ticks: [[4, "W"], [0, "N3"]], draw: drawStages },
    ].filter(Boolean);
  }

  sleepLanes() {
    const { asleep, label } = this.night.minutes;
    if (asleep.every((value) => value === null)) return [];
    const draw = (lane) => {
      for (const [name, state] of [["Asleep", true], ["Awake", false]]) {
        const [fill, counts] = [colour(name.toLowerCase()), (index) => label[index] !== "unscored"];
        this.steps(lane, name, fill, asleep.map((value, index) => Number(value === state && counts(index))));
        this.steps(lane, `${name}, left out`, fill, asleep.map((value, index) => Number(value === state && !counts(index))), DIMMED);
      }
    };
    return [{ title: "Asleep or awake", heightPx: 10, draw }];
  }

  probabilityLane() {
    const { night, middlesS } = this;
    const { label, dropped, probability } = night.minutes;
    const draw = (lane) => {
      for (const name of ["apnea", "normal"]) {
        this.steps(lane, `Probability, ${name}`, colour(name), label.map((each, index) => each === name && probability[index]));
        this.steps(lane, `Probability, ${name}, left out`, colour(name), dropped.map((each, index) => each === name && probability[index]), DIMMED);
      }
      const text = label.map((each, index) => `<b>${night.clock.text(index * 60, { day: true })} ${each}</b><br>${night.describeMinute(index)}`);
      lane.line("Minutes", middlesS, middlesS.map(() => 0.5), { width: 0 }, { hovertemplate: "%{text}<extra></extra>", text });
    };
    return { title: "Chance of apnea", heightPx: 28, grows: true, draw };
  }

  heartRateLane() {
    const { heartRate } = this.night.minutes;
    const [low, high] = extent(heartRate, 30);
    const floor = low - (high - low) * 0.15;
    const draw = (lane) => {
      lane.bars("cycle", spans(this.night.eventsOf("cycle", this.rangeS), low - (high - low) * 0.03), colour("cycle"));
      lane.line("Heart rate", this.middlesS, heartRate);
    };
    return { title: "Heart rate, bpm", heightPx: 42, grows: true, range: [floor, high], ticks: endTicks([low, high], 10), draw };
  }

  spo2Lanes() {
    const { minutes: { spo2Mean, spo2Lowest, spo2Excluded }, spo2Floor } = this.night;
    if (spo2Mean.every((value) => value === null)) return [];
    const draw = (lane) => {
      const falls = spo2Mean.flatMap((mean, index) => (mean === null || spo2Excluded[index] ? [] : [[index * 60, (index + 1) * 60, mean, spo2Lowest[index]]]));
      this.night.drawEvents(lane, "desaturation", this.rangeS, { top: spo2Floor + (100 - spo2Floor) * 0.1 });
      lane.bars("Lowest SpO2", falls.filter(([, , mean, lowest]) => mean - lowest >= 1), colour("unscored"));
      this.night.drawSpo2(lane, this.middlesS, spo2Mean);
    };
    return [{ title: "SpO2, %", heightPx: this.night.hasHeart ? 50 : 110, grows: true, range: [spo2Floor, 100], ticks: [spo2Floor, 90], draw }];
  }

  breathingLanes() {
    if (!this.breathing) return [];
    const { coupling } = this.breathing;
    const { breathingRate } = this.night.minutes;
    const rates = extent(breathingRate, 12);
    const drawCoupling = (lane) => lane.add("Coupling", coupling.times, coupling.frequencies, {
      type: "heatmap", z: coupling.strength, zmin: 0.02, zmax: 0.25, showscale: false,
      colorscale: [[0, "#f5f7f9"], [0.35, "#8fb8d4"], [1, colour("brand-dark")]],
    });
    const dots = { mode: "markers", marker: { color: colour("ink"), size: 2.5 } };
    return [
      { title: "EDR", heightPx: 30, grows: true, range: [-2.2, 2.2], draw: (lane) => lane.line("EDR", ...this.visibleEdr(), { color: colour("brand"), width: 0.8 }) },
      { title: "Breaths a minute", heightPx: 34, grows: true, range: rates, ticks: endTicks(rates, 5), draw: (lane) => lane.add("Breathing rate", this.middlesS, breathingRate, dots) },
      { title: "Coupling, Hz", heightPx: 70, grows: true, range: [0, 0.5], ticks: [0.1, 0.4], draw: drawCoupling },
    ];
  }

  /** The lowest and highest value of each column, or every value once they fit. */
  visibleEdr() {
    const { fs, values } = this.breathing.edr;
    const [first, stop] = this.rangeS.map((timeS) => Math.min(Math.round(timeS * fs), values.length));
    const step = stop - first > 4 * EDR_COLUMNS ? Math.ceil((stop - first) / EDR_COLUMNS) : 1;
    const [x, y] = [[], []];
    for (let index = first; index < stop; index += step) {
      const column = values.slice(index, index + step).filter((value) => value !== null);
      const ends = step > 1 && column.length ? [Math.min(...column), Math.max(...column)] : [column[0]];
      for (const value of ends) {
        x.push(index / fs);
        y.push(value ?? null);
      }
    }
    return [x, y];
  }
}
