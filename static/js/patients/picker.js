// Choosing a patient, with their conditions in view; the markup is templates/patients/picker.html.

import { sendQuietly } from "../accounts/request.js";

const TYPING_PAUSE_MS = 200;

export function initialChoices() {
  return JSON.parse(document.getElementById("patient-choices").textContent);
}

export class PatientPicker {
  #patients = new Map();
  #latestSearch = 0;

  /** onChange is called when the user chooses. */
  constructor(element, choices, onChange = () => {}) {
    this.element = element;
    this.select = element.querySelector("select");
    this.searchField = element.querySelector("[data-picker-search]");
    this.searchInput = this.searchField.querySelector("input");
    this.#fill(choices, choices.chosen);

    this.select.addEventListener("change", () => {
      this.#showConditions();
      onChange();
    });
    let pause;
    this.searchInput.addEventListener("input", () => {
      clearTimeout(pause);
      pause = setTimeout(() => this.refresh(), TYPING_PAUSE_MS);
    });
    this.searchInput.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.select.focus();
    });
  }

  /** What is on offer now, to start another picker with. */
  get choices() {
    return { patients: [...this.#patients.values()], has_more: !this.searchField.hidden };
  }

  get patient() {
    return this.#patients.get(this.select.value) ?? null;
  }

  set patient(patient) {
    this.#fill(this.choices, patient);
  }

  async refresh() {
    const search = ++this.#latestSearch;
    const asked = this.select.value;
    const body = new URLSearchParams({ search: this.searchInput.value, patient: asked });
    const choices = await sendQuietly("POST", this.element.dataset.url, { body });
    if (!choices || search !== this.#latestSearch) return;
    this.#fill(choices, this.select.value === asked ? choices.chosen : this.patient);
  }

  #fill({ patients, has_more: hasMore }, chosen) {
    const isListed = !chosen || patients.some((patient) => patient.id === chosen.id);
    const listed = isListed ? patients : [chosen, ...patients];
    // Options that stay the same are left alone, in case the list is open.
    const isSame = JSON.stringify(listed) === JSON.stringify([...this.#patients.values()]);
    if (!isSame) {
      this.#patients = new Map(listed.map((patient) => [patient.id, patient]));
      const options = listed.map((patient) => new Option(patient.label, patient.id));
      this.select.replaceChildren(this.select.options[0], ...options);
    }
    this.select.value = chosen?.id ?? "";
    if (hasMore) this.searchField.hidden = false;
    this.#showConditions();
  }

  #showConditions() {
    const line = this.element.querySelector("[data-picker-conditions]");
    line.hidden = !this.patient;
    if (!this.patient) return;
    const { conditions, edit_url: editUrl } = this.patient;
    line.className = conditions.length ? "small notice" : "small muted";
    const none = this.element.classList.contains("picker-compact")
      ? "No conditions recorded."
      : "No pacemaker, atrial fibrillation or other condition that affects the method is recorded.";
    line.querySelector("span").textContent = conditions.length ? `${conditions.join(". ")}.` : none;
    line.querySelector("a").href = editUrl;
  }
}
