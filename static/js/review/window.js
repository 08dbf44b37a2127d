// The lanes of the viewer: the signals around the chosen minute, under their labels.

import { DIMMED, colour, endTicks, extent, figureHeightPx, shade } from "./lanes.js";
import { capitalised, spans, within } from "./night.js";
import { STRIP_S } from "./strip.js";

// Quiet sleep must not be magnified until it swings like apnea.
const LEAST_RR_SPAN_MS = 400;
// Wide enough that quiet sleep stays flat, and narrow enough that a fall of 3 points shows.
const LEAST_SPO2_SPAN = 15;
const LONGEST_WITH_DOTS_S = 120;
const PX_PER_LETTER = 6.5;

/** Each minute that touches a range, as [startS, endS, index]. */
function minutesIn(night, [fromS, toS]) {
  const first = Math.floor(fromS / 60);
  const count = Math.min(Math.ceil(toS / 60), night.minuteCount) - first;
  return Array.from({ length: count }, (_, offset) => [(first + offset) * 60, (first + offset + 1) * 60, first + offset]);
}

/** Each minute in its label's colour, and the seconds of ECG that are enlarged. */
export function windowShades(night, rangeS, stripS) {
  const minutes = minutesIn(night, rangeS).map(([startS, endS, index]) =>
    shade(startS, endS, colour(`${night.minutes.label[index]}-shade`), { line: { color: "#fff", width: 1 } }));
  return night.hasEcg ? [...minutes, shade(stripS, stripS + STRIP_S, colour("ecg-paper"), { y1: 0.02, layer: "above" })] : minutes;
}

export function windowLanes(night, data, { rangeS, shown, overlay, widthPx, heightPx }) {
  /** A text in the middle of what shows of each row, where it fits. */
  const captions = (rows, value, wordsOf) => rows.flatMap((row) => {
    const [fromS, toS] = [Math.max(row[0], rangeS[0]), Math.min(row[1], rangeS[1])];
    const roomPx = ((toS - fromS) / (rangeS[1] - rangeS[0])) * widthPx;
    const text = wordsOf(row).find((words) => words.length * PX_PER_LETTER < roomPx);
    return text ? [[(fromS + toS) / 2, value, text]] : [];
  });
  const view = { night, data, rangeS, captions, hasDots: rangeS[1] - rangeS[0] <= LONGEST_WITH_DOTS_S };
  const lanes = [
    labelLane(view),
    ...laboratoryLanes(view),
    ...night.rhythmLanes(rangeS),
    ...(night.hasHeart ? [rrLane(view)] : []),
    ...edrLanes(view, data.sensors.find(({ index }) => index === overlay)),
    ...data.sensors.filter(({ index }) => shown.includes(index)).map((sensor) => sensorLane(sensor)),
    ...(data.spo2 ? [spo2Lane(view)] : []),
  ];
  // Over minutes the ECG shows only its noise, so it gives way to the others on a low screen.
  const withEcg = [...lanes, ...ecgLanes(view)];
  return view.hasDots || figureHeightPx(withEcg, 0.85) <= heightPx ? withEcg : lanes;
}

function labelLane({ night, rangeS, captions }) {
  const { label, dropped, edited, reason } = night.minutes;
  const words = ([, , index]) => {
    const name = capitalised(label[index]);
    if (dropped[index]) return [`${capitalised(dropped[index])}, left out`, "Left out", "–"];
    return [edited[index] ? `${name}, corrected` : reason[index] ?? name, name, name[0]];
  };
  const draw = (lane) => {
    const shown = minutesIn(night, rangeS);
    for (const name of ["apnea", "normal", "unscored"]) {
      const own = shown.filter(([, , index]) => label[index] === name);
      lane.bars(name, spans(own.filter(([, , index]) => !dropped[index])), colour(`${name}-band`));
      lane.bars(`${name}, left out`, spans(shown.filter(([, , index]) => dropped[index] === name)), colour(`${name}-band`), 0, DIMMED);
      lane.texts(`Labels, ${name}`, captions(own, 0.5, words), name === "apnea" ? "#fff" : colour("ink"));
    }
  };
  return { title: "Label", heightPx: 17, draw };
}

function laboratoryLanes({ night, rangeS, captions }) {
  const lane = (title, name, rows, fill, ink) => rows.length && {
    title,
    heightPx: 14,
    draw: (own) => {
      const shown = within(rows, rangeS);
      own.bars(name, shown.map(([startS, endS]) => [startS + 0.2, endS - 0.2]), colour(fill));
      own.texts(`${name}, named`, captions(shown, 0.5, ([, , kind]) => [capitalised(kind), kind[0].toUpperCase()]), ink);
    },
  };
  return [
    lane("Lab: events", "Lab events", night.laboratory.events, "laboratory", "#fff"),
    lane("Lab: stages", "Lab stages", night.laboratory.stages, "laboratory-tint", colour("ink")),
  ].filter(Boolean);
}

function rrLane({ night, data, rangeS, hasDots }) {
  const [low, high] = extent(data.rr, LEAST_RR_SPAN_MS);
  const span = high - low;
  const draw = (lane) => {
    const cycles = night.eventsOf("cycle", rangeS).map(([startS, endS]) => [startS + 0.5, endS - 0.5, low - span * 0.04]);
    lane.bars("cycle", cycles, colour("cycle"));
    lane.line("RR", data.beats.slice(1), data.rr, { width: 1.2 }, {
      mode: hasDots ? "lines+markers" : "lines",
      marker: { size: 4 },
      text: data.rr.map((ms) => (ms ? `${ms} ms, ${Math.round(60_000 / ms)} bpm` : "")),
      hovertemplate: "%{text}<extra></extra>",
    });
  };
  const ticks = data.rr.some(Boolean) ? endTicks([low, high], 100) : [];
  return { title: "RR, ms", heightPx: 52, grows: true, range: [low - span * 0.11, high], ticks, draw };
}

/** To the EDR's own scale, and its side up: the sign of an EDR is arbitrary. */
function laidOver(recorded, edr) {
  const known = recorded.values.filter((value) => value !== null);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  const sizes = known.map((value) => Math.abs(value - mean)).sort((a, b) => a - b);
  const size = sizes[Math.floor(sizes.length * 0.95)] || 1;
  const values = recorded.values.map((value) => (value === null ? null : (value - mean) / size));
  const agreement = edr.values.reduce(
    (sum, value, index) => sum + value * values[Math.floor((index * values.length) / edr.values.length)], 0);
  return { values, sign: agreement < 0 ? -1 : 1 };
}

function edrLanes({ data: { edr } }, recorded) {
  if (!edr) return [];
  const under = recorded && laidOver(recorded, edr);
  const values = edr.values.map((value) => (value === null ? null : value * (under?.sign ?? 1)));
  const draw = (lane) => {
    if (under) lane.line("Overlay", recorded.times, under.values, { color: colour("apnea"), width: 1.3, dash: "dot" });
    lane.line("EDR", edr.times, values, { color: colour("brand"), width: 1.3 });
  };
  return [{ title: recorded ? `EDR; dotted: \u2068${recorded.label}\u2069` : "Breathing (EDR)", heightPx: 32, grows: true, range: extent(values, 2, 0.005), draw }];
}

function sensorLane({ label, kind, times, values }) {
  const draw = (lane) => lane.line(kind, times, values, { color: colour("muted") });
  return { title: label, heightPx: 24, grows: true, range: extent(values, 0, 0.002), draw };
}

function spo2Lane({ night, rangeS, captions, data: { spo2: { times, values } } }) {
  const known = values.filter((value) => value !== null);
  const high = known.length ? Math.min(Math.ceil((Math.max(...known) + 1) / 5) * 5, 100) : 100;
  const low = Math.min(Math.floor((Math.min(...known) - 2) / 5) * 5, high - LEAST_SPO2_SPAN);
  const draw = (lane) => {
    const falls = night.eventsOf("desaturation", rangeS);
    night.drawEvents(lane, "desaturation", rangeS, { fill: "desaturation-shade" });
    lane.texts("Depths", captions(falls, low + (high - low) * 0.15, ([, , size]) => [`−${Math.round(size)}%`, `−${Math.round(size)}`]));
    night.drawSpo2(lane, times, values, { width: 1.3 });
  };
  const ticks = low < 90 && high > 90 && high - low <= 30 ? [low, 90, high] : [low, high];
  return { title: "SpO2, %", heightPx: 72, grows: true, range: [low, high], ticks, draw };
}

function ecgLanes({ data, hasDots }) {
  if (!data.ecg) return [];
  const range = extent(data.ecg.values, 0.5, hasDots ? 0 : 0.002);
  const draw = (lane) => {
    lane.line("ECG", data.ecg.times, data.ecg.values, { width: hasDots ? 0.8 : 0.5 });
    if (hasDots) lane.add("Beats", data.beats, data.peaks, { mode: "markers", marker: { color: colour("apnea"), size: 4 } });
  };
  return [{ title: "ECG, mV", heightPx: 32, grows: true, range, ticks: endTicks(range, 0.5), draw }];
}
