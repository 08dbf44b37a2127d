// What the upload page asks about one night: a new patient, and the clinical details.

import { ConnectionLost, send } from "../accounts/request.js";
import { Refusal, refusalFrom } from "./transfer.js";

/** Opens a dialog with the values. It closes once use(fields) has run without a Refusal. */
function ask(id, nightName, values, use) {
  const dialog = document.getElementById(id);
  const form = dialog.querySelector("form");
  const problem = form.querySelector("[role=alert]");
  const submit = form.querySelector(".button-primary");
  form.reset();
  problem.hidden = true;
  form.querySelector("[data-night]").textContent = nightName;
  for (const [name, value] of values) {
    const control = form.elements[name];
    if (control.type === "checkbox") control.checked = true;
    else control.value = value;
  }
  form.querySelector("[data-cancel]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await use([...new FormData(form)]);
      dialog.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problem.textContent = error.message;
      problem.hidden = false;
    } finally {
      submit.disabled = false;
    }
  };
  dialog.showModal();
}

/** Resolves to the patient, as a picker takes one. */
export async function addPatient(fields) {
  const { url } = document.querySelector("#new-patient form").dataset;
  const answer = await send("POST", url, { body: new URLSearchParams(fields) }).catch((error) => {
    if (!(error instanceof ConnectionLost)) throw error;
    throw new Refusal("The server is not answering. Check the connection, then try again.");
  });
  if (!answer.ok) throw refusalFrom(answer);
  return answer.data;
}

export function askForPatient(nightName, proposal, onAdded) {
  ask("new-patient", nightName, Object.entries(proposal), async (fields) => onAdded(await addPatient(fields)));
}

export function askForDetails(nightName, details, onGiven) {
  ask("details", nightName, details, (fields) => onGiven(fields.filter(([, value]) => value.trim())));
}
