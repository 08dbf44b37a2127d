// One night on the upload page. Its files are sent at once; it is analysed when the user says so.

import { PatientPicker } from "../patients/picker.js";
import { askForDetails, askForPatient } from "./dialogs.js";
import { showQuestion } from "./question.js";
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
const ARRIVING = ["waiting", "sending", "checking"];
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
  /** What the user has said of the files: their rate and their channel. */
  answers = {};
  /** The other uploads of this night, whose rows are hidden; and for each of those, this one. */
  joined = [];
  leader = null;
  /** What the files hold, in a few words. */
  holds = "";
  #isKeptApart = false;
  #isOximeter = false;
  #question = null;
  #lastQuestion = null;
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

  get isArriving() {
    return ARRIVING.includes(this.state);
  }

  get isBusy() {
    return this.isArriving || this.state === "finishing" || this.#order !== null;
  }

  get isCommitted() {
    return ["finishing", "done"].includes((this.leader ?? this).state);
  }

  get mayJoin() {
    return (this.leader ?? this).state === "ready" && !this.#isKeptApart && !this.#question;
  }

  /** Whether it waits for an answer, or for the ECG that an oximeter's file goes with. */
  get isIncomplete() {
    return this.#question !== null || this.#isOximeter;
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
    return this.state === "ready" && !this.patientId && Boolean(number && name && born);
  }

  get patientId() {
    return this.picker.select.value;
  }

  begin() {
    return this.#showingRefusal(async () => {
      this.#hasArrived = this.isHopeless = false;
      this.#enter("waiting");
      await this.transfer.start(this.patientId);
      await inTurnToSend(() => {
        this.#enter("sending");
        return this.transfer.send(this.patientId);
      });
      this.#hasArrived = true;
      await this.#check();
    });
  }

  /** As soon as the batch has arrived: a file that is on its way may belong to this night. */
  analyse(accepted = []) {
    this.#order = new URLSearchParams([
      ["patient", this.patientId],
      ...this.page.methods(),
      ...accepted.map((warning) => ["accepted", warning]),
    ]);
    this.#show();
    this.page.changed();
  }

  /** Does what analyse() ordered. The nights of the batch are known by now. */
  proceed() {
    if (!this.#order || this.state !== "ready") return;
    // A warning may have come since the order.
    const isAccepted = this.#warnings.every((warning) => this.#order.getAll("accepted").includes(warning));
    if (isAccepted && !this.leader && !this.isIncomplete) return this.#showingRefusal(() => this.#finish());
    this.#order = null;
    this.#show();
  }

  /** Takes these uploads as the rest of its night. */
  lead(others) {
    const isSame = others.length === this.joined.length && others.every((other) => this.joined.includes(other));
    if (isSame && !this.leader) return;
    for (const other of this.joined) if (other.leader === this) other.#follow(null);
    this.#follow(null);
    this.joined = others;
    for (const other of others) other.#follow(this);
    this.#checkAgain();
  }

  #follow(leader) {
    this.leader = leader;
    if (leader) this.joined = [];
    this.#show();
  }

  #separate() {
    for (const night of [this, ...this.joined]) night.#isKeptApart = true;
    this.#order = null;
    this.lead([]);
    this.picker.select.focus();
  }

  #answer(answers) {
    Object.assign(this.answers, answers);
    this.#checkAgain()?.then(() => this.#focusNext());
  }

  #focusNext() {
    (this.parts.question.querySelector("input, button") ?? this.picker.select).focus();
  }

  /** Shows what the user is still to answer. */
  focusQuestion() {
    if (this.#question) this.#focusNext();
  }

  #checkAgain() {
    if (this.#hasArrived && !this.isCommitted && !this.isHopeless) return this.#showingRefusal(() => this.#check());
  }

  choose(patient) {
    this.picker.patient = patient;
    this.#patientChanged();
  }

  /** A patient who has just been added may be this night's too. */
  async matchAgain() {
    if (this.state === "ready" && !this.patientId && !this.leader) await this.#checkAgain();
  }

  #patientChanged() {
    this.#order = null;
    this.parts.suggestion.hidden = true;
    this.#showWarnings({ warnings: [] });
    for (const other of this.joined) other.picker.patient = this.picker.patient;
    if (this.state === "ready") this.#checkAgain();
    this.page.changed();
  }

  get #said() {
    return [...Object.entries(this.answers), ...this.joined.map((other) => ["joined", other.transfer.id])];
  }

  async #check() {
    this.#enter("checking");
    const patient = this.patientId;
    const answer = await this.transfer.ask("check", new URLSearchParams([["patient", patient], ...this.#said]));
    if (patient !== this.patientId) return this.#check();
    if (answer.suggestion) {
      this.picker.patient = answer.suggestion.patient;
      const { reason } = answer.suggestion;
      this.parts.suggestion.textContent = `Matched by ${reason}.`;
      this.parts.suggestion.hidden = false;
    }
    this.#showProposal(answer.proposal);
    this.holds = answer.holds;
    this.#isOximeter = answer.is_oximeter;
    this.#ask(answer.question);
    this.#showWarnings(answer);
    this.#enter("ready");
  }

  #ask(question) {
    const isSame = JSON.stringify(question) === JSON.stringify(this.#question);
    this.#question = question;
    this.#lastQuestion = question ?? this.#lastQuestion;
    // What is being typed stays.
    if (!isSame) showQuestion(this.parts.question, question, this.answers, (given) => this.#answer(given));
  }

  async #finish() {
    const order = new URLSearchParams([...this.#order, ...this.#details, ...this.#said]);
    this.#enter("finishing");
    const answer = await inTurnToFinish(() => this.transfer.ask("finish", order));
    this.#order = null;
    this.studyUrl = answer.study_url ?? null;
    this.#showWarnings({ warnings: [], ...answer });
    this.#enter(this.studyUrl ? "done" : "ready");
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
    const { name, size, progress, remove, accept, retry, newPatient, details, change, separate, question } = this.parts;
    const pickerElement = this.element.querySelector("[data-picker]");
    this.picker = new PatientPicker(pickerElement, this.page.choices, () => this.#patientChanged());
    const label = pickerElement.querySelector("label[for]");
    label.htmlFor = this.picker.select.id = `night-patient-${++nightsMade}`;

    const names = this.files.map((file) => file.name);
    name.textContent = names.length > 4 ? `${names[0]} and ${names.length - 1} more` : names.join(", ");
    name.id = `night-name-${nightsMade}`;
    for (const control of [this.picker.select, remove, accept, retry, newPatient, details, change, separate]) {
      control.setAttribute("aria-describedby", name.id);
    }
    for (const part of [progress, question]) part.setAttribute("aria-labelledby", name.id);
    size.textContent = formatSize(this.transfer.totalBytes);
    remove.addEventListener("click", () => this.page.remove(this));
    accept.addEventListener("click", () => this.analyse(this.#warnings));
    retry.addEventListener("click", () => this.begin());
    separate.addEventListener("click", () => this.#separate());
    change.addEventListener("click", () => {
      this.#ask(this.#lastQuestion);
      this.#enter(this.state);
      this.#focusNext();
    });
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
    this.#showContents();
  }

  #showContents() {
    const { holds, joined, change, separate } = this.parts;
    const { rate, channel } = this.answers;
    this.element.hidden = this.leader !== null;
    holds.textContent = [this.holds, rate && `read at ${rate} Hz`, channel && `column “${channel}”`].filter(Boolean).join(", ");
    holds.hidden = !this.holds;
    const item = (other) => {
      const made = document.createElement("li");
      made.append(
        Object.assign(document.createElement("bdi"), { textContent: other.parts.name.textContent }),
        Object.assign(document.createElement("span"), { className: "muted", textContent: other.holds }),
      );
      return made;
    };
    joined.replaceChildren(...this.joined.map(item));
    joined.hidden = !this.joined.length;
    separate.hidden = !this.joined.length || this.isCommitted;
    change.textContent = this.#lastQuestion?.needs === "rate" ? "Change the rate" : "Change the column";
    change.hidden = !this.#lastQuestion || this.#question !== null || this.isCommitted;
  }

  #status() {
    if (this.#isAway && this.isBusy) {
      return "The connection is lost. The upload carries on by itself when it is back.";
    }
    if (this.state === "ready" && this.#question) return "Answer the question below.";
    if (this.state === "ready" && this.#isOximeter) {
      return "Not joined to a night. It needs that night's ECG or intervals, of the same patient.";
    }
    if (this.state === "ready" && this.#order) return "The analysis starts when the other files have arrived.";
    if (this.state === "ready" && !this.patientId) return "Choose whose night it is.";
    if (this.state === "ready" && this.hasWarnings) return "Read the warning.";
    const percent = this.state === "sending" ? `, ${10 * Math.floor(10 * this.#fraction)}%.` : "";
    const then = this.#order && !this.#hasArrived ? " The analysis starts when it has arrived." : "";
    return STATUS[this.state] + percent + then;
  }
}
