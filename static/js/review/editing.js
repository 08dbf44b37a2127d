// Corrections. A key changes only what the reviewer can see; a button names the range beside it.

const byId = (id) => document.getElementById(id);
const [fromField, toField] = ["range-from", "range-to"].map(byId);

export class Editor {
  /** `page` has `tell(message)`, `show(move)` and `reporting(promise)`. */
  constructor({ night, selection, viewer, state, page }) {
    Object.assign(this, { night, selection, viewer, state, page, isEnabled: Boolean(fromField) });
    if (!this.isEnabled) return;
    for (const field of [fromField, toField]) {
      field.addEventListener("change", () => this.takeTypedRange(field));
      field.addEventListener("keydown", (event) => event.key === "Enter" && field.blur());
      field.addEventListener("focus", () => field.select());
    }
  }

  describeRange() {
    if (!this.isEnabled) return;
    const [first, last] = this.selection.range;
    [fromField.value, toField.value] = this.selection.rangeS.map((timeS) => this.night.clock.text(timeS));
    for (const field of [fromField, toField]) field.removeAttribute("aria-invalid");
    byId("range-length").textContent = `${last - first + 1} min`;
  }

  /** The viewer goes to a typed range, so that the fields never name what is not chosen. */
  takeTypedRange(field) {
    const { clock, minuteCount, durationS } = this.night;
    let [first, last] = this.selection.range;
    const isFrom = field === fromField;
    const near = clock.minuteAt(field.value, isFrom ? first : first + 720);
    const isInside = (minute) => (isFrom ? minute >= 0 && minute < minuteCount : minute > first && minute <= minuteCount);
    const minute = (clock.hasClock ? [near, near - 1440, near + 1440] : [near]).find(isInside);
    if (minute === undefined) {
      field.setAttribute("aria-invalid", "true");
      this.page.tell(`Type a time from ${clock.text(isFrom ? 0 : (first + 1) * 60)} to ${clock.text(durationS - (isFrom ? 60 : 0))}.`);
      return;
    }
    if (isFrom) [first, last] = [minute, first === last ? minute : Math.max(last, minute)];
    else last = minute - 1;
    this.page.show(() => this.selection.choose(first, last));
  }

  edit(kind) {
    if (document.querySelector(".edit-bar [aria-invalid]")) {
      this.page.tell("Nothing was changed: the range holds a time that is not in the recording.");
      return;
    }
    this.page.tell("");
    const [first, last] = this.selection.range;
    this.page.reporting(this.state.change("edits/", { kind, first_minute: kind === "lights-on" ? last : first, last_minute: last }));
  }

  editByKey(kind) {
    if (!this.isEnabled) return;
    const { viewer, selection: { range, lengthS } } = this;
    const count = range[1] - range[0] + 1;
    if (!viewer.isInView) {
      viewer.bringIntoView();
      this.page.tell("Nothing was changed: the minute was not in view. Press the key again to correct it.");
    } else if (viewer.shows(range)) {
      this.edit(kind);
    } else if (count > 1 && count * 60 > lengthS) {
      this.page.tell(`Nothing was changed: the viewer does not show all ${count} minutes. Use the button to correct them together.`);
    } else {
      this.page.tell("Nothing was changed: the minute was not drawn yet. Press the key again to correct it.");
    }
  }

  dismiss({ kind, startS }) {
    this.page.tell("");
    this.page.reporting(this.state.change("edits/dismiss/", { kind, start_s: startS }));
  }

  dismissByKey(event) {
    if (!this.isEnabled) return;
    if (!event) {
      this.page.tell("Nothing was changed. First click an event in the signals, or go to one by its key.");
    } else if (this.viewer.isInView && this.viewer.shows(this.selection.range)) {
      this.dismiss(event);
    } else {
      this.viewer.bringIntoView();
      this.page.tell("Nothing was changed: the event was not in view. Press the key again to dismiss it.");
    }
  }

  undo(button) {
    this.page.tell("");
    this.page.reporting(this.state.change(`edits/${button.dataset.undo}/undo/`));
  }

  /** Goes to the reviewer's last correction first, if none of it is in view. */
  undoByKey() {
    if (!this.isEnabled) return;
    this.page.tell("");
    // Looked up in its turn, after the corrections that are still on their way.
    this.page.reporting(this.state.change(() => {
      const button = document.querySelector("[data-mine]");
      if (!button) return this.page.tell("You have no correction to undo.");
      const { viewer, selection, night } = this;
      const [first, last] = [button.dataset.first, button.dataset.last].map((minute) => Math.min(Number(minute), night.minuteCount - 1));
      const nearest = Math.min(Math.max(selection.minute, first), last);
      if (viewer.isInView && viewer.shows([nearest, nearest])) return `edits/${button.dataset.undo}/undo/`;
      this.page.show(() => selection.choose(first, last));
      return this.page.tell("This is your last correction. Press U again to undo it.");
    }));
  }
}
