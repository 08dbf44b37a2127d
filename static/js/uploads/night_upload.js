// The states of one night on the upload page. Its files are sent at once; it is analysed when the
// user says so. NightRow draws it.
//
//   waiting → sending → checking ⇄ ready → finishing → done; any step can end in failed.

import { NightRow } from "./night_row.js";
import { Refusal, Transfer } from "./transfer.js";

const ARRIVING = ["waiting", "sending", "checking"];

/** Returns a function that runs the jobs given to it one after another. */
function queue() {
  let last = Promise.resolve();
  return (job) => (last = last.catch(() => {}).then(job));
}
const inTurnToSend = queue();
// In turn, so that the second of two copies in one drop is seen to be a repeat.
const inTurnToFinish = queue();

export class NightUpload {
  state = "waiting";
  sentFraction = 0;
  hasArrived = false;
  isServerAway = false;
  /** Why it failed, and whether trying again cannot mend that. */
  error = "";
  isHopeless = false;

  // What the server has found; see `check` in apnea_web/uploads/views.py.
  holds = "";
  fileLines = [];
  isOximeter = false;
  proposal = {};
  matchedBy = "";
  question = null;
  lastQuestion = null;
  warnings = [];
  earlierUrl = null;
  studyUrl = null;

  /** What the user has said of the files: their rate, their channel, the column of their SpO2. */
  answers = {};
  details = [];
  /** What the user asked to analyse: the patient, the methods and the accepted warnings. */
  order = null;

  /** The other uploads of this night, whose rows are hidden; and for each of those, this one. */
  joined = [];
  leader = null;
  #isKeptApart = false;

  /** page gives startUrl, choices, methods() and nights(); it is told changed(), added() and remove(night). */
  constructor(files, page, fromInbox = null) {
    this.files = files;
    this.page = page;
    this.transfer = new Transfer(page.startUrl, files, {
      onProgress: (sentFraction) => this.#update({ sentFraction }),
      onWaiting: (isServerAway) => this.#update({ isServerAway }),
      fromInbox,
    });
    this.row = new NightRow(this, page);
  }

  get name() {
    const names = this.files.map((file) => file.name);
    return names.length > 4 ? `${names[0]} and ${names.length - 1} more` : names.join(", ");
  }

  get isArriving() {
    return ARRIVING.includes(this.state);
  }

  get isBusy() {
    return this.isArriving || this.state === "finishing" || this.order !== null;
  }

  get isCommitted() {
    return ["finishing", "done"].includes((this.leader ?? this).state);
  }

  get mayJoin() {
    const { state, isHopeless, hasArrived, question } = this.leader ?? this;
    // A file that cannot be read goes along too, so that the result names it.
    return (state === "ready" || (isHopeless && hasArrived)) && !this.#isKeptApart && !question;
  }

  /** An upload that may turn out to be the other half of this night, once its question is answered. */
  get awaitedUpload() {
    const mayBeOurs = (other) => other !== this && (!other.patientId || other.patientId === this.patientId);
    const completesUs = ({ question }) => question && (this.isOximeter || question.needs === "spo2_column");
    return this.page.nights().find((other) => other.isOpen && mayBeOurs(other) && completesUs(other));
  }

  /** Whether it is still to be sent for analysis, and can be. */
  get isOpen() {
    return !this.isCommitted && this.state !== "failed";
  }

  get hasWarnings() {
    return this.warnings.length > 0;
  }

  /** Whether it waits for a patient, and its header tells enough to add one. */
  get isNewcomer() {
    const { record_number: number, family_name: name, birth_date: born } = this.proposal;
    return this.state === "ready" && !this.patientId && Boolean(number && name && born);
  }

  get patientId() {
    return this.row.picker.select.value;
  }

  begin() {
    return this.#failingOnRefusal(async () => {
      this.#enter("waiting", { hasArrived: false, isHopeless: false });
      await this.transfer.start(this.patientId);
      await inTurnToSend(() => {
        this.#enter("sending");
        return this.transfer.send(this.patientId);
      });
      this.hasArrived = true;
      await this.#check();
    });
  }

  /** As soon as the batch has arrived: a file that is on its way may belong to this night. */
  analyse(accepted = []) {
    const order = new URLSearchParams([
      ["patient", this.patientId],
      ...this.page.methods(),
      ...accepted.map((warning) => ["accepted", warning]),
    ]);
    this.#enter(this.state, { order });
  }

  /** Does what analyse() ordered. The nights of the batch are known by now. */
  proceed() {
    if (!this.order || this.state !== "ready") return;
    if (!this.question && this.awaitedUpload) return this.row.draw();
    // A warning may have come since the order.
    const isAccepted = this.warnings.every((warning) => this.order.getAll("accepted").includes(warning));
    if (isAccepted && !this.leader && !this.question) return this.#failingOnRefusal(() => this.#finish());
    this.#update({ order: null });
  }

  /** Takes these uploads as the rest of its night. */
  lead(others) {
    const isSame = others.length === this.joined.length && others.every((other) => this.joined.includes(other));
    if (isSame && !this.leader) return;
    for (const other of this.joined) if (other.leader === this) other.#update({ leader: null });
    this.#update({ leader: null, joined: others });
    for (const other of others) other.#update({ leader: this, joined: [] });
    this.#checkAgain();
  }

  separate() {
    for (const night of [this, ...this.joined]) night.#isKeptApart = true;
    this.order = null;
    this.lead([]);
  }

  async answer(answers) {
    Object.assign(this.answers, answers);
    await this.#checkAgain();
  }

  askAgain() {
    this.#enter(this.state, { question: this.lastQuestion });
  }

  keepDetails(details) {
    if (this.isCommitted) throw new Refusal("This night has been sent meanwhile. Add the details on its study's page.");
    this.#update({ details });
  }

  choose(patient) {
    this.row.picker.patient = patient;
    this.patientChanged();
  }

  patientChanged() {
    this.#update({ order: null, matchedBy: "", warnings: [], earlierUrl: null });
    for (const other of this.joined) other.row.picker.patient = this.row.picker.patient;
    if (this.state === "ready") this.#checkAgain();
    this.page.changed();
  }

  /** A patient who has just been added may be this night's too. */
  async matchAgain() {
    if (this.state === "ready" && !this.patientId && !this.leader) await this.#checkAgain();
  }

  get #answersAndJoined() {
    const column = this.joined.find((other) => other.answers.spo2_column)?.answers.spo2_column;
    const answers = { ...(column && { spo2_column: column }), ...this.answers };
    return [...Object.entries(answers), ...this.joined.map((other) => ["joined", other.transfer.id])];
  }

  #checkAgain() {
    if (this.hasArrived && !this.isCommitted && !this.isHopeless) return this.#failingOnRefusal(() => this.#check());
  }

  async #check() {
    this.#enter("checking");
    const patient = this.patientId;
    const found = await this.transfer.ask("check", new URLSearchParams([["patient", patient], ...this.#answersAndJoined]));
    if (patient !== this.patientId) return this.#check();
    if (found.suggestion) {
      this.row.picker.patient = found.suggestion.patient;
      this.matchedBy = found.suggestion.reason;
    }
    this.#enter("ready", {
      holds: found.holds,
      fileLines: found.files,
      isOximeter: found.is_oximeter,
      proposal: found.proposal,
      question: found.question,
      lastQuestion: found.question ?? this.lastQuestion,
      warnings: found.warnings,
      earlierUrl: found.earlier_url,
    });
  }

  async #finish() {
    const order = new URLSearchParams([...this.order, ...this.details, ...this.#answersAndJoined]);
    this.#enter("finishing");
    const answer = await inTurnToFinish(() => this.transfer.ask("finish", order));
    const { study_url: studyUrl = null, warnings = [], earlier_url: earlierUrl = null } = answer;
    this.#enter(studyUrl ? "done" : "ready", { order: null, studyUrl, warnings, earlierUrl });
  }

  async #failingOnRefusal(work) {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const isHopeless = error.code === "unreadable";
      this.#enter("failed", { order: null, error: error.message, isHopeless, fileLines: [], warnings: [], earlierUrl: null });
    }
  }

  #update(changes) {
    Object.assign(this, changes);
    this.row.draw();
  }

  #enter(state, changes = {}) {
    this.#update({ state, ...changes });
    this.page.changed();
  }
}
