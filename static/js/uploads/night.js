// One night on the upload page. Its files are sent at once; it is analysed when the user says so.

import { PatientPicker } from "../patients/picker.js";
import { askForDetails, askForPatient } from "./dialogs.js";
import { Refusal, Transfer } from "./transfer.js";

const STATUS = {
  waiting: "Waiting its turn.",
  sending: "Uploading",
  checking: "Checking the recording…",
  ready: "Ready to analyse.",
  finishing: "Starting the analysis…",
  done: "Sent for analysis.",
  failed: "Not analysed.",
};
const BUSY = ["waiting", "sending", "checking", "finishing"];
const SIZE_UNITS = ["bytes", "KB", "MB", "GB"];
const DETAIL_TITLES = { referrer: "referred by ", bmi: "BMI ", epworth: "Epworth " };

let nightsMade = 0;

/** Returns a function that runs the jobs given to it one after another. */
function queue() {
  let last = Promise.resolve();
  return (job) => (last = last.catch(() => {}).then(job));
}
const inTurnToSend = queue();
// In turn, so that the second of two copies in one drop is seen to be a repeat.
const inTurnToFinish = queue();

function formatSize(bytes) {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(bytes || 1) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${SIZE_UNITS[power]}`;
}

export class Night {
  state = "waiting";
  studyUrl = null;
  /** Whether it failed in a way that trying again cannot mend. */
  isHopeless = false;
  /** A new patient's fields, as far as the header tells them. */
  proposal = {};
  #details = [];
  /** What the user asked to analyse: the patient, the methods and the accepted warnings. */
  #order = null;
  #warnings = [];
  #fraction = 0;
  #isAway = false;
  #hasArrived = false;

  /** page gives startUrl, choices and methods(), and is told changed(), added() and remove(night). */
  constructor(files, page) {
    this.files = files;
    this.page = page;
    this.transfer = new Transfer(page.startUrl, files, {
      onProgress: (fraction) => {
        this.#fraction = fraction;
        this.#show();
      },
      onWaiting: (isAway) => {
        this.#isAway = isAway;
        this.#show();
      },
    });
    this.#build();
  }

  get isBusy() {
    return BUSY.includes(this.state);
  }

  get isCommitted() {
    return ["finishing", "done"].includes(this.state);
  }

  /** Whether it is still to be sent for analysis, and can be. */
  get isOpen() {
    return !this.isCommitted && this.state !== "failed";
  }

  get hasWarnings() {
    return this.#warnings.length > 0;
  }

  /** Whether it waits for a patient, and its header tells enough to add one. */
  get isNewcomer() {
    const { record_number: number, family_name: name, birth_date: born } = this.proposal;
    return this.state === "ready" && !this.#patientId && Boolean(number && name && born);
  }

  get #patientId() {
    return this.picker.select.value;
  }

  begin() {
    return this.#showingRefusal(async () => {
      this.#hasArrived = this.isHopeless = false;
      this.#enter("waiting");
      await this.transfer.start(this.#patientId);
      await inTurnToSend(() => {
        this.#enter("sending");
        return this.transfer.send(this.#patientId);
      });
      this.#hasArrived = true;
      await this.#advance();
    });
  }

  /** Now if the files have arrived, else as soon as they have. */
  analyse(accepted = []) {
    this.#order = new URLSearchParams([
      ["patient", this.#patientId],
      ...this.page.methods(),
      ...accepted.map((warning) => ["accepted", warning]),
    ]);
    this.#show();
    if (this.state === "ready") this.#showingRefusal(() => this.#advance());
  }

  choose(patient) {
    this.picker.patient = patient;
    this.#patientChanged();
  }

  /** A patient who has just been added may be this night's too. */
  async matchAgain() {
    if (this.state === "ready" && !this.#patientId) await this.#showingRefusal(() => this.#advance());
  }

  #patientChanged() {
    this.#order = null;
    this.parts.suggestion.hidden = true;
    this.#showWarnings({ warnings: [] });
    this.page.changed();
    if (this.state === "ready") this.#showingRefusal(() => this.#advance());
  }

  async #advance() {
    if (!this.#order) await this.#check();
    if (this.#order) await this.#finish();
    this.#enter(this.studyUrl ? "done" : "ready");
  }

  async #check() {
    this.#enter("checking");
    const patient = this.#patientId;
    const answer = await this.transfer.ask("check", new URLSearchParams({ patient }));
    if (patient !== this.#patientId) return this.#check();
    if (answer.suggestion) {
      this.picker.patient = answer.suggestion.patient;
      const { reason } = answer.suggestion;
      this.parts.suggestion.textContent = `Matched by ${reason}.`;
      this.parts.suggestion.hidden = false;
    }
    this.#showProposal(answer.proposal);
    this.#showWarnings(answer);
  }

  async #finish() {
    const order = new URLSearchParams([...this.#order, ...this.#details]);
    this.#enter("finishing");
    const answer = await inTurnToFinish(() => this.transfer.ask("finish", order));
    this.#order = null;
    this.studyUrl = answer.study_url ?? null;
    this.#showWarnings({ warnings: [], ...answer });
  }

  async #showingRefusal(work) {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#order = null;
      this.parts.error.textContent = error.message;
      this.isHopeless = error.code === "unreadable";
      this.#showWarnings({ warnings: [] });
      this.#enter("failed");
    }
  }

  #enter(state) {
    this.state = state;
    this.#show();
    this.page.changed();
  }

  #build() {
    this.element = document.getElementById("night").content.firstElementChild.cloneNode(true);
    const named = [...this.element.querySelectorAll("[data-part]")];
    this.parts = Object.fromEntries(named.map((part) => [part.dataset.part, part]));
    const { name, size, progress, remove, accept, retry, newPatient, details } = this.parts;
    const pickerElement = this.element.querySelector("[data-picker]");
    this.picker = new PatientPicker(pickerElement, this.page.choices, () => this.#patientChanged());
    const label = pickerElement.querySelector("label[for]");
    label.htmlFor = this.picker.select.id = `night-patient-${++nightsMade}`;

    const names = this.files.map((file) => file.name);
    name.textContent = names.length > 4 ? `${names[0]} and ${names.length - 1} more` : names.join(", ");
    name.id = `night-name-${nightsMade}`;
    for (const control of [this.picker.select, remove, accept, retry, newPatient, details]) {
      control.setAttribute("aria-describedby", name.id);
    }
    progress.setAttribute("aria-labelledby", name.id);
    size.textContent = formatSize(this.transfer.totalBytes);
    remove.addEventListener("click", () => this.page.remove(this));
    accept.addEventListener("click", () => this.analyse(this.#warnings));
    retry.addEventListener("click", () => this.begin());
    newPatient.addEventListener("click", () =>
      askForPatient(name.textContent, this.proposal, (patient) => {
        this.choose(patient);
        this.page.added();
      }),
    );
    details.addEventListener("click", () =>
      askForDetails(name.textContent, this.#details, (given) => this.#keepDetails(given)),
    );
  }

  #showProposal(proposal) {
    this.proposal = proposal;
    const name = [proposal.family_name, proposal.given_name].filter(Boolean).join(", ");
    const said = [name, proposal.record_number, proposal.birth_date && `born ${proposal.birth_date}`];
    this.parts.header.textContent = `Header: ${said.filter(Boolean).join(" · ")}`;
    this.parts.header.hidden = !said.some(Boolean);
  }

  #keepDetails(details) {
    if (this.isCommitted) throw new Refusal("This night has been sent meanwhile. Add the details on its study's page.");
    this.#details = details;
    const worded = ([name, value]) => (name === "on_treatment" ? "on treatment" : (DETAIL_TITLES[name] ?? "") + value);
    this.parts.summary.textContent = details.map(worded).join(" · ");
    this.parts.summary.hidden = !details.length;
  }

  #showWarnings({ warnings, earlier_url: earlierUrl }) {
    this.#warnings = warnings;
    const paragraph = (text) => Object.assign(document.createElement("p"), { textContent: text });
    this.parts.warnings.replaceChildren(...warnings.map(paragraph));
    this.parts.warnings.hidden = this.parts.accept.hidden = !warnings.length;
    this.parts.earlier.hidden = !earlierUrl;
    if (earlierUrl) this.parts.earlier.href = earlierUrl;
  }

  #show() {
    const { progress, status, error, retry, remove, accept, study, newPatient, details } = this.parts;
    progress.value = this.#fraction || 0;
    progress.hidden = this.#hasArrived || this.state === "failed";
    // Rewritten only on a change, because a screen reader reads it out each time.
    if (status.textContent !== this.#status()) status.textContent = this.#status();
    error.hidden = this.state !== "failed";
    retry.hidden = this.state !== "failed" || this.isHopeless;
    remove.hidden = accept.disabled = this.picker.select.disabled = this.isCommitted;
    newPatient.hidden = details.hidden = !this.isOpen;
    newPatient.disabled = !this.#hasArrived;
    study.hidden = !this.studyUrl;
    if (this.studyUrl) study.href = this.studyUrl;
  }

  #status() {
    if (this.#isAway && this.isBusy) {
      return "The connection is lost. The upload carries on by itself when it is back.";
    }
    if (this.state === "ready" && !this.#patientId) return "Choose whose night it is.";
    if (this.state === "ready" && this.hasWarnings) return "Read the warning.";
    const percent = this.state === "sending" ? `, ${10 * Math.floor(10 * this.#fraction)}%.` : "";
    const then = this.#order && !this.#hasArrived ? " The analysis starts when it has arrived." : "";
    return STATUS[this.state] + percent + then;
  }
}
