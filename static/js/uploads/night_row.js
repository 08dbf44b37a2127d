// Draws a NightUpload as a row of the upload page, and passes on what the user does there.

import { PatientPicker } from "../patients/picker.js";
import { askForDetails, askForPatient } from "./dialogs.js";
import { showQuestion } from "./question.js";

const STATUS = {
  waiting: "Waiting its turn.",
  sending: "Uploading",
  checking: "Checking the recording…",
  ready: "Ready to analyse.",
  finishing: "Starting the analysis…",
  done: "Sent for analysis.",
  failed: "Not analysed.",
};
const SIZE_UNITS = ["bytes", "KB", "MB", "GB"];
const DETAIL_TITLES = { referrer: "referred by ", bmi: "BMI ", epworth: "Epworth " };

let rowsMade = 0;

function formatSize(bytes) {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(bytes || 1) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${SIZE_UNITS[power]}`;
}

function make(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

/** Hidden without a text. Rewritten only on a change, because a screen reader reads it out each time. */
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

function link(element, url) {
  element.hidden = !url;
  if (url) element.href = url;
}

function statusOf(night) {
  if (night.isServerAway && night.isBusy) {
    return "The connection is lost. The upload carries on by itself when it is back.";
  }
  if (night.state === "ready") {
    if (night.question) return "Answer the question below.";
    if (night.order && night.awaitedUpload) return "The analysis starts when the other file's question is answered.";
    if (night.order) return "The analysis starts when the other files have arrived.";
    if (!night.patientId) return "Choose whose night it is.";
    if (night.hasWarnings) return "Read the warning.";
    if (night.isOximeter) return "Ready to analyse. An oximeter alone can show apnea, but cannot rule it out.";
  }
  const percent = night.state === "sending" ? `, ${10 * Math.floor(10 * night.sentFraction)}%.` : "";
  const then = night.order && !night.hasArrived ? " The analysis starts when it has arrived." : "";
  return STATUS[night.state] + percent + then;
}

function describeHeader({ family_name: family, given_name: given, record_number: number, birth_date: born }) {
  const said = [[family, given].filter(Boolean).join(", "), number, born && `born ${born}`].filter(Boolean);
  return said.length ? `Header: ${said.join(" · ")}` : "";
}

function describeDetail([name, value]) {
  return name === "on_treatment" ? "on treatment" : (DETAIL_TITLES[name] ?? "") + value;
}

export class NightRow {
  #night;
  #page;
  #parts;
  /** What each part that is costly to replace was last drawn from. */
  #drawnFrom = new Map();

  constructor(night, page) {
    this.#night = night;
    this.#page = page;
    this.element = document.getElementById("night").content.firstElementChild.cloneNode(true);
    const named = [...this.element.querySelectorAll("[data-part]")];
    this.#parts = Object.fromEntries(named.map((part) => [part.dataset.part, part]));
    // The patient who is chosen for the whole page says nothing of a night from the inbox.
    const choices = night.transfer.isFromInbox ? { ...page.choices, chosen: null } : page.choices;
    this.picker = new PatientPicker(this.element.querySelector("[data-picker]"), choices, () => night.patientChanged());
    this.#parts.name.textContent = night.name;
    this.#parts.size.textContent = formatSize(night.transfer.totalBytes);
    this.#label(++rowsMade);
    this.#listen(night, page);
  }

  /** On the question if there is one, else on the patient. */
  focus() {
    (this.#parts.question.querySelector("input, button") ?? this.picker.select).focus();
  }

  focusWarning() {
    this.#parts.accept.focus();
  }

  draw() {
    const night = this.#night;
    this.element.hidden = night.leader !== null;
    this.#drawContents(night, this.#parts);
    this.#drawStatus(night, this.#parts);
    this.#drawControls(night, this.#parts);
  }

  #label(number) {
    const { name, progress, question } = this.#parts;
    name.id = `night-name-${number}`;
    this.picker.element.querySelector("label[for]").htmlFor = this.picker.select.id = `night-patient-${number}`;
    for (const control of [this.picker.select, ...this.element.querySelectorAll("button[data-part]")]) {
      control.setAttribute("aria-describedby", name.id);
    }
    for (const part of [progress, question]) part.setAttribute("aria-labelledby", name.id);
  }

  #listen(night, page) {
    const clicks = {
      remove: () => page.remove(night),
      accept: () => night.analyse(night.warnings),
      retry: () => night.begin(),
      details: () => askForDetails(night.name, night.details, (given) => night.keepDetails(given)),
      separate: () => {
        night.separate();
        this.focus();
      },
      change: () => {
        night.askAgain();
        this.focus();
      },
      newPatient: () =>
        askForPatient(night.name, night.proposal, (patient) => {
          night.choose(patient);
          page.added();
        }),
    };
    for (const [part, listener] of Object.entries(clicks)) this.#parts[part].addEventListener("click", listener);
  }

  #hasChanged(part, value) {
    const before = this.#drawnFrom.get(part);
    this.#drawnFrom.set(part, JSON.stringify(value));
    return before !== this.#drawnFrom.get(part);
  }

  #drawContents(night, { holds, joined, header, summary }) {
    const { rate, channel, spo2_column: spo2Column } = night.answers;
    const answered = [rate && `read at ${rate} Hz`, channel && `column “${channel}”`, spo2Column && `SpO2 in “${spo2Column}”`];
    say(holds, night.holds && [night.holds, ...answered.filter(Boolean)].join(", "));
    // Until the files have been read together, there are only their names.
    const lines = night.fileLines.length ? night.fileLines : night.joined.map((other) => ({ names: [other.name], text: other.holds }));
    if (this.#hasChanged(joined, [lines, night.isCommitted])) joined.replaceChildren(...lines.map((line) => this.#fileItem(line)));
    joined.hidden = !lines.length;
    say(header, describeHeader(night.proposal));
    say(summary, night.details.map(describeDetail).join(" · "));
  }

  #fileItem({ names, text, is_lost: isLost }) {
    const item = make("li", "", isLost ? "is-lost" : "");
    item.append(make("bdi", names.join(", ")), make("span", text, isLost ? "" : "muted"));
    const unread = this.#night.joined.filter((other) => other.isHopeless && names.includes(other.name));
    for (const other of this.#night.isCommitted ? [] : unread) {
      const remove = Object.assign(make("button", "Leave out ", "button button-quiet button-small"), { type: "button" });
      remove.append(make("bdi", other.name));
      remove.addEventListener("click", () => this.#page.remove(other));
      item.append(remove);
    }
    return item;
  }

  #drawStatus(night, { progress, status, suggestion, error, warnings, question, study, earlier }) {
    progress.value = night.sentFraction || 0;
    progress.hidden = night.hasArrived || night.state === "failed";
    say(status, statusOf(night));
    say(suggestion, night.matchedBy && `Matched by ${night.matchedBy}.`);
    say(error, night.state === "failed" ? night.error : "");
    if (this.#hasChanged(warnings, night.warnings)) warnings.replaceChildren(...night.warnings.map((text) => make("p", text)));
    warnings.hidden = !night.hasWarnings;
    // What is being typed stays.
    if (this.#hasChanged(question, night.question)) {
      showQuestion(question, night.question, night.answers, (given) => night.answer(given).then(() => this.focus()));
    }
    link(study, night.studyUrl);
    link(earlier, night.earlierUrl);
  }

  #drawControls(night, { retry, remove, accept, newPatient, details, separate, change }) {
    this.picker.element.hidden = night.isHopeless;
    retry.hidden = night.state !== "failed" || night.isHopeless;
    remove.hidden = accept.disabled = this.picker.select.disabled = night.isCommitted;
    accept.hidden = !night.hasWarnings;
    newPatient.hidden = details.hidden = !night.isOpen;
    newPatient.disabled = !night.hasArrived;
    separate.hidden = !night.joined.length || night.isCommitted;
    change.textContent = night.lastQuestion?.needs === "rate" ? "Change the rate" : "Change the column";
    change.hidden = !night.lastQuestion || night.question !== null || night.isCommitted;
  }
}
