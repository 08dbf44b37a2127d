// The upload page: sorts dropped files into nights, and moves on when all are sent for analysis.

import { ConnectionLost, send } from "../accounts/request.js";
import { PatientPicker, initialChoices } from "../patients/picker.js";
import { addPatient } from "./dialogs.js";
import { Joiner } from "./joining.js";
import { NightUpload } from "./night_upload.js";
import { Refusal, refusalFrom } from "./transfer.js";
import { WaitingList } from "./waiting_list.js";

const form = document.getElementById("upload");
const input = document.getElementById("files");
const button = document.getElementById("analyse");
const problem = document.getElementById("problem");
const table = document.getElementById("nights");
const newcomers = document.getElementById("newcomers");
const addAll = newcomers.querySelector("button");

let nights = [];
let adding = Promise.resolve();
const joiner = new Joiner(form.dataset.joinUrl, () => nights);
const waitingList = new WaitingList(document.getElementById("waiting"), {
  onOpen: ({ files, ...held }) => list(new NightUpload(files, page, held)),
  onRefusal: tell,
});

/** Without the uploads that are joined to another. */
function listed() {
  return nights.filter((night) => !night.leader);
}

/** Those whose files the user has chosen, and which are not yet sent for analysis. */
function chosenHere() {
  return nights.filter((night) => !night.isCommitted && !night.transfer.isFromInbox);
}

const common = new PatientPicker(
  document.querySelector("#common-patient [data-picker]"),
  initialChoices(),
  () => {
    for (const night of chosenHere()) night.choose(common.patient);
  },
);

const page = {
  startUrl: form.dataset.startUrl,
  get choices() {
    return { ...common.choices, chosen: common.patient };
  },
  methods: () => [...form.querySelectorAll("#methods select")].map(({ name, value }) => [name, value]),
  nights: listed,
  changed,
  added: offerNewPatients,
  remove(night) {
    const joined = night.joined;
    night.joined = [];
    for (const each of [night, ...joined]) drop(each);
    input.focus();
    changed();
  },
};

function list(night) {
  nights.push(night);
  table.append(night.row.element);
  night.begin();
  return night;
}

function drop(night) {
  nights = nights.filter((other) => other !== night);
  night.row.element.remove();
  night.transfer.cancel();
  for (const other of night.joined) if (nights.includes(other)) other.lead([]);
  if (nights.includes(night.leader)) night.leader.lead(night.leader.joined.filter((other) => other !== night));
}

function tell(message) {
  problem.textContent = message;
  problem.hidden = !message;
}

function changed() {
  table.hidden = !nights.length;
  waitingList.hide(nights.map((night) => night.transfer.held?.id));
  const unknown = new Set(listed().filter((night) => night.isNewcomer).map((night) => night.proposal.record_number));
  newcomers.hidden = !unknown.size;
  addAll.textContent = unknown.size > 1 ? `Add ${unknown.size} patients from the headers` : "Add the patient from the header";
  const open = listed().filter((night) => night.isOpen && !night.hasWarnings && !night.question).length;
  button.textContent = open > 1 ? `Analyse ${open} nights` : "Analyse";
  if (nights.length && listed().every((night) => night.state === "done")) {
    location.assign(listed().length === 1 ? listed()[0].studyUrl : form.dataset.worklistUrl);
  }
  // Later, so that all that one action changes is seen together.
  queueMicrotask(() => joiner.settle());
}

function isSameFile(a, b) {
  return a.name === b.name && a.size === b.size && a.lastModified === b.lastModified;
}

/** The chosen files, and those of listed nights that they may complete: a record can come in pieces. */
function pool(chosen) {
  const files = [...chosen];
  const pooledNights = [];
  for (const night of chosenHere()) {
    const others = night.files.filter((old) => !chosen.some((file) => isSameFile(file, old)));
    if (others.some((old) => files.some((file) => file.name === old.name))) continue;
    files.push(...others);
    pooledNights.push(night);
  }
  return { files, pooledNights };
}

async function add(chosen) {
  if (new Set(chosen.map((file) => file.name)).size < chosen.length) {
    return tell("Two of these files have the same name. Add them one after the other.");
  }
  const { files, pooledNights } = pool(chosen);
  const described = JSON.stringify(files.map(({ name, size }) => ({ name, size })));
  const body = new URLSearchParams({ files: described });
  const answer = await send("POST", form.dataset.groupUrl, { body });
  if (!answer.ok) return tell(refusalFrom(answer).message);

  const key = (names) => names.toSorted().join("/");
  const groups = new Map(answer.data.nights.map((names) => [key(names), names]));
  const replacesMistake = nights.length === 1 && nights[0].isHopeless;
  for (const night of pooledNights) {
    const isUnchanged = groups.delete(key(night.files.map((file) => file.name)));
    const isChosenAgain = chosen.some((file) => isSameFile(file, night.files[0]));
    if (night.isCommitted) continue;
    if (!isUnchanged || (replacesMistake && !isChosenAgain)) drop(night);
    else if (night.state === "failed" && isChosenAgain) night.begin();
  }
  if (replacesMistake && !pooledNights.length) drop(nights[0]);
  for (const names of groups.values()) {
    const itsFiles = names.toSorted().map((name) => files.find((file) => file.name === name));
    list(new NightUpload(itsFiles, page));
  }
}

function take(fileList) {
  const files = [...fileList];
  if (!files.length) return;
  tell("");
  adding = adding.then(() => add(files)).catch((error) => {
    if (!(error instanceof ConnectionLost)) throw error;
    tell("The server is not answering. Check the connection, then choose the files again.");
  });
}

function takeChosen() {
  take(input.files);
  input.value = "";
}
input.addEventListener("change", takeChosen);
// On a slow connection, files can be chosen before this script has arrived.
takeChosen();
button.disabled = false;
// Anywhere on the page: a near miss would otherwise open the file in place of the page.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("is-dragging", type === "dragover");
    if (type !== "drop") return;
    const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory);
    if (hasFolder) tell("A folder cannot be uploaded. Drop the files in it, or a zip of one night.");
    else take(event.dataTransfer.files);
  });
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  await adding;
  const open = listed().filter((night) => night.isOpen);
  const incomplete = open.filter((night) => night.question);
  const unmatched = open.filter((night) => !night.patientId && !night.question);
  const warned = open.filter((night) => night.hasWarnings);
  for (const night of open) {
    if (night.patientId && !night.hasWarnings) night.analyse();
  }
  if (!open.length) tell(nights.some((night) => night.isCommitted) ? "" : "Choose a recording's files first.");
  else if (unmatched.length) tell("A night is analysed only once you have chosen its patient.");
  else if (warned.length) tell("Read the warnings above. Then change the patient, remove the night, or analyse it anyway.");
  else if (incomplete.length) tell("Answer the question above, so that its night can be analysed.");
  else tell("");
  if (warned.length && !unmatched.length) warned[0].row.focusWarning();
  else (unmatched[0] ?? incomplete[0])?.row.focus();
});
form.addEventListener("change", (event) => event.target !== input && tell(""));

async function refreshPickers() {
  await common.refresh();
  for (const night of nights) if (night.isOpen) await night.row.picker.refresh();
}
// A patient may have been added or changed in another tab.
window.addEventListener("focus", refreshPickers);

async function offerNewPatients() {
  for (const night of nights) await night.matchAgain();
  await refreshPickers();
}

addAll.addEventListener("click", async () => {
  addAll.disabled = true;
  const refusals = [];
  for (const night of listed().filter((night) => night.isNewcomer)) {
    // An earlier night of the batch may have added this patient.
    await night.matchAgain();
    try {
      if (night.isNewcomer) night.choose(await addPatient(night.proposal));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.push(`No patient was added for ${night.name}. ${error.message}`);
    }
  }
  tell(refusals.join(" "));
  addAll.disabled = false;
  button.focus();
  await offerNewPatients();
});

function warnIfBusy(event) {
  if (nights.some((night) => night.isBusy)) event.preventDefault();
}
window.addEventListener("beforeunload", warnIfBusy);
window.addEventListener("session-ended", () => window.removeEventListener("beforeunload", warnIfBusy));
