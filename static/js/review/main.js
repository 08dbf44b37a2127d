// The review page: ties the plots, the controls and the keys together.

import { Clock } from "./clock.js";
import { onTimeClick } from "./plots.js";
import { Selection } from "./selection.js";
import { Refusal, StudyState, ask } from "./server.js";
import { drawStrip } from "./strip.js";
import { Timeline, describeMinute } from "./timeline.js";
import { drawWindow } from "./window.js";

const byId = (id) => document.getElementById(id);
const night = JSON.parse(byId("night-data").textContent);
const clock = new Clock(night.startOfDayS);
const timeline = new Timeline(byId("timeline"), clock, night);
const selection = new Selection(night.minutes.label.length);
const isEditable = Boolean(byId("first-minute"));
let [isLoading, isStale] = [false, false];

const state = new StudyState(night, ({ minutes, html }) => {
  for (const [id, markup] of Object.entries(html)) {
    if (byId(id)) byId(id).innerHTML = markup;
  }
  timeline.minutes = minutes;
  describeSelection();
  timeline.draw();
});

function tell(message) {
  Object.assign(byId("viewer-message"), { textContent: message, hidden: !message });
}

async function reporting(work) {
  try {
    await work;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    tell(error.message);
  }
}

function describeSelection() {
  const { minute, range: [first, last] } = selection;
  const label = timeline.minutes.label[minute];
  byId("minute-heading").textContent = `Minute ${minute + 1} · ${clock.text(minute * 60)}`;
  Object.assign(byId("minute-label"), { textContent: label[0].toUpperCase() + label.slice(1), className: `badge badge-${label}` });
  byId("minute-detail").textContent = describeMinute(timeline.minutes, minute);
  timeline.mark(first * 60, (last + 1) * 60, selection.cursorS);
}

function fillRange() {
  if (!isEditable) return;
  [byId("first-minute").value, byId("last-minute").value] = selection.range.map((minute) => minute + 1);
  describeRange();
}

function typedRange() {
  return ["first-minute", "last-minute"].map((id) => byId(id).valueAsNumber - 1);
}

function describeRange() {
  const [first, last] = typedRange();
  const isValid = first >= 0 && first <= last && last < selection.minuteCount;
  byId("range-times").textContent = isValid ? `${clock.text(first * 60)}–${clock.text((last + 1) * 60)}` : "";
  if (isValid) timeline.mark(first * 60, (last + 1) * 60, selection.cursorS);
}

function offerOverlays(sensors) {
  const breathing = sensors.filter(({ kind }) => kind !== "spo2");
  if (!breathing.length || !byId("overlay-choice").hidden) return;
  byId("overlay").append(...breathing.map(({ label }) => new Option(label, label)));
  byId("overlay-choice").hidden = false;
}

/** One request at a time: a held key skips the windows that it has already passed. */
async function loadWindow() {
  isStale = isLoading;
  if (isLoading) return;
  isLoading = true;
  const element = byId("window");
  element.setAttribute("aria-busy", "true");
  try {
    const { view } = selection;
    const query = { start_s: view.startS, length_s: view.lengthS, strip_s: view.stripS, edr: byId("edr-method")?.value ?? "" };
    const data = await ask("GET", `window/?${new URLSearchParams(query)}`);
    if (night.hasEcg) {
      offerOverlays(data.sensors);
      byId("strip-scale").textContent = drawStrip(byId("strip"), data, view.stripS);
      byId("strip-heading").textContent = `ECG from ${clock.text(view.stripS, { seconds: true })}`;
    }
    await drawWindow(element, clock, data, { ...view, overlay: byId("overlay")?.value });
    element.dataset.startS = view.startS;
    element.setAttribute("aria-busy", String(isStale));
  } finally {
    isLoading = false;
  }
  if (isStale) await loadWindow();
}

function show(move) {
  tell("");
  move?.();
  describeSelection();
  fillRange();
  return reporting(loadWindow());
}

function jump(direction) {
  show(() => selection.jumpToRun(timeline.minutes.label, direction) || tell(`There is no ${direction > 0 ? "later" : "earlier"} run of apnea.`));
}

function changeLength(steps) {
  const choice = byId("window-length");
  choice.selectedIndex = Math.min(Math.max(choice.selectedIndex + steps, 0), choice.length - 1);
  show(() => { selection.lengthS = Number(choice.value); });
}

function edit(kind) {
  if (!isEditable) return;
  tell("");
  const [first, last] = typedRange();
  reporting(state.change("edits/", { kind, first_minute: kind === "lights-on" ? last : first, last_minute: last }));
}

function undo(findButton) {
  tell("");
  reporting(state.change(() => findButton() && `edits/${findButton().dataset.undo}/undo/`));
}

const actions = {
  previous: (event) => show(() => selection.step(-1, { extend: event.shiftKey })),
  next: (event) => show(() => selection.step(1, { extend: event.shiftKey })),
  "previous-run": () => jump(-1),
  "next-run": () => jump(1),
  "zoom-in": () => timeline.zoomAround(selection.cursorS, 1 / 3),
  "zoom-out": () => timeline.zoom(0, timeline.durationS),
};
const keys = {
  arrowleft: actions.previous,
  arrowright: actions.next,
  "[": actions["previous-run"],
  "]": actions["next-run"],
  "+": () => changeLength(-1),
  "=": () => changeLength(-1),
  "-": () => changeLength(1),
  a: () => edit("apnea"),
  n: () => edit("normal"),
  x: () => edit("excluded"),
  u: () => undo(() => document.querySelector("[data-mine]")),
};

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button?.dataset.action) actions[button.dataset.action](event);
  if (button?.dataset.edit) edit(button.dataset.edit);
  if (button?.dataset.undo) undo(() => button);
});
document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  // Many keyboards need AltGr, which shows as Ctrl and Alt, for a bracket.
  const isShortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(key));
  if (!keys[key] || isShortcut || event.target.closest("input, select, textarea")) return;
  if (event.repeat && /^[a-z]$/.test(key)) return;
  event.preventDefault();
  keys[key](event);
});
byId("window-length").addEventListener("change", () => changeLength(0));
for (const id of ["edr-method", "overlay"]) byId(id)?.addEventListener("change", () => reporting(loadWindow()));
for (const id of ["first-minute", "last-minute"]) byId(id)?.addEventListener("input", describeRange);
onTimeClick(byId("timeline"), clock, (timeS, event) => {
  show(() => selection.moveTo(timeS, { extend: event.shiftKey }));
  if (!event.shiftKey) byId("window").scrollIntoView({ block: "nearest" });
});
onTimeClick(byId("window"), clock, (timeS) => show(() => selection.moveTo(timeS)));

const signals = ask("GET", "night/");
selection.lengthS = Number(byId("window-length").value);
selection.moveTo(Math.max(night.minutes.label.indexOf("apnea"), 0) * 60);
await reporting(signals.then((data) => { timeline.signals = data; }));
await timeline.draw();
describeSelection();
fillRange();
await reporting(loadWindow());
