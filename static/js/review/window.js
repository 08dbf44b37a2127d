// The signals around the chosen minute.

import { CONFIG, colour, highlight, line, plainText, stackedLayout } from "./plots.js";
import { STRIP_S } from "./strip.js";

const PX_PER_WEIGHT = 62;
const LONGEST_TITLE = 13;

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

export function drawWindow(element, clock, data, { startS, lengthS, stripS, overlay }) {
  const [panels, traces] = [[], []];
  const axis = (times) => times.map((timeS) => clock.toAxis(timeS));
  const add = (panel, ...lines) => {
    for (const [times, values, options] of lines) traces.push(line(axis(times), values, panels.length, options));
    panels.push(panel);
  };
  const markerSize = lengthS > 120 ? 3 : 5;

  if (data.ecg) {
    add(
      { title: "ECG<br>mV", weight: 1.7 },
      [data.ecg.times, data.ecg.values, { name: "ECG", line: { color: colour("ink"), width: 0.8 } }],
      [data.beats, data.peaks, { name: "Beats", mode: "markers", marker: { color: colour("apnea"), size: markerSize } }],
    );
  }
  add({ title: "RR<br>ms", weight: 1 }, [data.beats.slice(1), data.rr, {
    name: "RR", mode: "lines+markers", marker: { size: markerSize - 1 }, hoverinfo: "y",
  }]);

  const recorded = data.sensors.find((channel) => channel.label === overlay);
  const under = recorded && laidOver(recorded, data.edr);
  const edr = data.edr.values.map((value) => (value === null ? null : value * (under?.sign ?? 1)));
  add(
    { title: recorded ? "EDR, with<br>recorded<br>dotted" : "EDR", weight: 1.1, axis: { visible: false } },
    ...(recorded ? [[recorded.times, under.values, { name: "Overlay", line: { color: colour("apnea"), width: 1.5, dash: "dot" } }]] : []),
    [data.edr.times, edr, { name: "EDR", line: { color: colour("brand"), width: 1.5 } }],
  );
  for (const { label, kind, times, values } of data.sensors) {
    const short = label.length > LONGEST_TITLE ? `${label.slice(0, LONGEST_TITLE - 1)}…` : label;
    add(
      { title: plainText(short), weight: 0.8, axis: { visible: kind === "spo2", nticks: 3 } },
      [times, values, { name: kind, line: { color: colour("muted"), width: 1.2 } }],
    );
  }

  const layout = stackedLayout(element, panels, {
    range: axis([startS, startS + lengthS]), tickformat: "%H:%M:%S", fixedrange: true,
  });
  layout.margin.b = 24;
  layout.dragmode = false;
  layout.shapes = data.ecg && lengthS > STRIP_S ? [highlight(...axis([stripS, stripS + STRIP_S]), { layer: "below" })] : [];
  const weight = panels.reduce((sum, panel) => sum + panel.weight, 0);
  element.style.height = `${Math.max(256, Math.round(weight * PX_PER_WEIGHT) + 40)}px`;
  return Plotly.react(element, traces, layout, CONFIG);
}
