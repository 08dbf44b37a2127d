// The nights from the inbox. One joins the page's table only when the user opens it, so that
// "Analyse" never confirms a night that nobody has looked at.

import { sendQuietly } from "../accounts/request.js";

const MOST_OPENED_AT_ONCE = 20;

const uploadsOf = (item) => JSON.parse(item.dataset.uploads);

export class WaitingList {
  #items;

  /** section is null if no night waits. onOpen gets each upload of a night, and returns its NightUpload. */
  constructor(section, { onOpen, onRefusal }) {
    Object.assign(this, { section, onOpen, onRefusal });
    this.#items = new Map([...(section?.querySelectorAll("[data-uploads]") ?? [])].map((item) => [item, uploadsOf(item)]));
    section?.addEventListener("click", ({ target }) => {
      const item = target.closest("[data-uploads]");
      if (target.matches("[data-open]")) this.#open([item]);
      if (target.matches("[data-open-all]")) this.#open(this.#readable.slice(0, MOST_OPENED_AT_ONCE));
      if (target.matches("[data-delete]")) this.#delete(item);
    });
    this.#draw();
  }

  /** The nights that have an upload among these ids are in the table. */
  hide(ids) {
    for (const [item, uploads] of this.#items) item.hidden = uploads.some(({ id }) => ids.includes(id));
    this.#draw();
  }

  get #shown() {
    return [...this.#items.keys()].filter((item) => !item.hidden);
  }

  get #readable() {
    return this.#shown.filter((item) => item.querySelector("[data-open]"));
  }

  #open(items) {
    const opened = items.flatMap((item) => this.#items.get(item)).map(this.onOpen);
    opened[0].row.focus();
  }

  async #delete(item) {
    if (!confirm("Delete these files for good? They are removed from the inbox’s folder too.")) return;
    for (const { url } of this.#items.get(item)) {
      if (!(await sendQuietly("DELETE", url))) return this.onRefusal("The files could not be deleted. Reload the page and try again.");
    }
    this.#items.delete(item);
    item.remove();
    this.#draw();
  }

  #draw() {
    if (!this.section) return;
    const [button, count] = [this.section.querySelector("[data-open-all]"), this.#readable.length];
    button.textContent = count > MOST_OPENED_AT_ONCE ? `Check the first ${MOST_OPENED_AT_ONCE} of ${count}` : `Check all ${count}`;
    button.hidden = count < 2;
    this.section.hidden = !this.#shown.length;
  }
}
