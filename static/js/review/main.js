// The review page: ties the plots, the controls and the keys together.

import { Editor } from "./editing.js";
import { onTimeClick } from "./lanes.js";
import { DISMISSIBLE_KINDS, Night, capitalised } from "./night.js";
import { Selection } from "./selection.js";
import { Refusal, StudyState, ask } from "./server.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

const byId = (id) => document.getElementById(id);
const PLACE_KEY = `place ${location.pathname}`;
const night = new Night(JSON.parse(byId("night-data").textContent));
const selection = new Selection(night.minuteCount, Number(byId("window-length").value));
const timeline = new Timeline(byId("timeline"), night);
const viewer = new Viewer(byId("window"), night, selection);
let chosenEvent = null;

const state = new StudyState(night, ({ scoring, html }) => {
  for (const [id, markup] of Object.entries(html)) {
    const isBeingFilled = byId(id)?.querySelector("input:focus");
    if (byId(id) && !isBeingFilled) byId(id).innerHTML = markup;
  }
  night.scoring = scoring;
  if (chosenEvent && !night.eventsOf(chosenEvent.kind).some(([startS]) => startS === chosenEvent.startS)) chooseEvent();
  describeSelection();
  viewer.draw();
  timeline.draw();
  document.body.dispatchEvent(new Event("study-changed"));
});
const editor = new Editor({ night, selection, viewer, state, page: { tell, show, reporting } });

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
  const { minute } = selection;
  const label = night.minutes.label[minute];
  byId("minute-heading").textContent = night.clock.text(minute * 60, { day: true });
  Object.assign(byId("minute-label"), { textContent: capitalised(label), className: `badge badge-${label}` });
  byId("minute-detail").textContent = byId("minute-detail").title = night.describeMinute(minute);
  timeline.mark(...selection.rangeS, selection.cursorS);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
}

function show(move, { scroll = true } = {}) {
  tell("");
  chooseEvent();
  move();
  sessionStorage.setItem(PLACE_KEY, selection.cursorS);
  describeSelection();
  editor.describeRange();
  if (scroll) viewer.bringIntoView();
  return reporting(viewer.load());
}

function jumpToRun(direction) {
  show(() => selection.jumpToRun(night.minutes.label, direction) || tell(`There is no ${direction > 0 ? "later" : "earlier"} run of apnea.`));
}

/** Names an event above the signals, where it can be dismissed. Without a kind, none is chosen. */
function chooseEvent(kind, index) {
  [chosenEvent, byId("event-detail").textContent] = [null, ""];
  if (byId("dismiss")) byId("dismiss").hidden = !DISMISSIBLE_KINDS.includes(kind);
  if (!kind) return;
  const [events, { title, unit }] = [night.eventsOf(kind), night.eventKinds[kind]];
  const [startS, endS, size] = events[index];
  const length = endS - startS < 120 ? `${Number((endS - startS).toFixed(kind === "pause" ? 1 : 0))} s` : `${Math.round((endS - startS) / 60)} min`;
  byId("event-detail").textContent = [`${title} ${index + 1} of ${events.length}`, length, unit && size && `${Math.round(size)} ${unit}`].filter(Boolean).join(", ");
  chosenEvent = { kind, startS };
}

/** The shortest, so that a desaturation can be chosen within a long irregular rhythm. */
function chooseEventAt(timeS) {
  const here = DISMISSIBLE_KINDS.flatMap((kind) => night.eventsOf(kind).flatMap(([startS, endS], index) =>
    (startS <= timeS && timeS < endS ? [{ kind, index, lengthS: endS - startS }] : [])));
  const [shortest] = here.sort((a, b) => a.lengthS - b.lengthS);
  chooseEvent(shortest?.kind, shortest?.index);
}

function jumpToEvent(kind, { shiftKey }) {
  const events = night.eventsOf(kind);
  if (!events.length) return tell(`${night.eventKinds[kind].title}: there is none in this recording.`);
  return show(() => chooseEvent(kind, selection.jumpToEvent(events, shiftKey ? -1 : 1)));
}

function changeLength(steps) {
  const choice = byId("window-length");
  choice.selectedIndex = Math.min(Math.max(choice.selectedIndex + steps, 0), choice.length - 1);
  show(() => selection.setLength(Number(choice.value)));
}

async function toggleBreathing(button) {
  timeline.breathing = timeline.breathing ? null : await ask("GET", "night/");
  button.setAttribute("aria-pressed", Boolean(timeline.breathing));
  await timeline.draw();
}

const actions = {
  previous: (event) => show(() => selection.step(-1, { extend: event.shiftKey })),
  next: (event) => show(() => selection.step(1, { extend: event.shiftKey })),
  "previous-run": () => jumpToRun(-1),
  "next-run": () => jumpToRun(1),
  "zoom-in": () => timeline.zoomAround(selection.cursorS, 1 / 3),
  "zoom-out": () => timeline.zoom(0, night.durationS),
  "zoom-to-night": (_, button) => {
    const [fromS, toS] = night.scoring.windows[button.dataset.night];
    timeline.zoom(fromS - 1800, toS + 1800);
    if (selection.cursorS < fromS || selection.cursorS >= toS) show(() => selection.moveTo(fromS));
  },
  dismiss: () => editor.dismiss(chosenEvent),
  breathing: (_, button) => reporting(toggleBreathing(button)),
};
const keys = {
  arrowleft: actions.previous,
  arrowright: actions.next,
  pageup: () => show(() => selection.turnPage(-1)),
  pagedown: () => show(() => selection.turnPage(1)),
  "[": actions["previous-run"],
  "]": actions["next-run"],
  "+": () => changeLength(-1),
  "=": () => changeLength(-1),
  "-": () => changeLength(1),
  a: () => editor.editByKey("apnea"),
  n: () => editor.editByKey("normal"),
  x: () => editor.editByKey("excluded"),
  o: () => night.hasSpo2 && editor.editByKey("spo2-excluded"),
  delete: () => editor.dismissByKey(DISMISSIBLE_KINDS.includes(chosenEvent?.kind) ? chosenEvent : null),
  u: () => editor.undoByKey(),
  s: () => state.queue.then(() => byId("sign")?.click()),
  escape: () => tell(""),
};
for (const [kind, { key }] of Object.entries(night.eventKinds)) keys[key.toLowerCase()] = (event) => jumpToEvent(kind, event);

document.addEventListener("click", (event) => {
  closeMenus(event.target.closest("a") ? null : event.target.closest(".menu"));
  const button = event.target.closest("button");
  if (button?.dataset.action) actions[button.dataset.action](event, button);
  if (button?.dataset.event) jumpToEvent(button.dataset.event, event);
  if (button?.dataset.edit) editor.edit(button.dataset.edit);
  if (button?.dataset.undo) editor.undo(button);
});
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  // Many keyboards need AltGr, which shows as Ctrl and Alt, for a bracket.
  const isShortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(key));
  // The viewer's own menus keep only the up and down arrows, so that stepping goes on after them.
  const isTyping = event.target.closest("dialog, textarea, input:not([name=sensor]), form select");
  if (!keys[key] || isShortcut || isTyping) return;
  event.preventDefault();
  if (event.repeat && "anxous".includes(key)) return;
  closeMenus();
  keys[key](event);
});
byId("window-length").addEventListener("change", () => changeLength(0));
byId("channels")?.addEventListener("change", () => reporting(viewer.load()));
/** A click on a plot takes the keys back from a form. */
const pointAt = (timeS, options) => {
  document.activeElement?.blur();
  closeMenus();
  show(() => selection.pointAt(timeS, options));
};
onTimeClick(byId("timeline"), (timeS, event) => pointAt(timeS, { extend: event.shiftKey }));
onTimeClick(byId("window"), (timeS, event) => {
  pointAt(timeS, { extend: event.shiftKey, hold: true });
  if (!event.shiftKey) chooseEventAt(timeS);
});

// The signals are on their way while the strip is drawn.
const opening = show(() => selection.moveTo(Number(sessionStorage.getItem(PLACE_KEY) ?? night.openingMinute * 60)), { scroll: false });
await timeline.draw();
await opening;
