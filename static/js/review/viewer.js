// Fetches and draws the signals around the selection, and knows what of them is on the screen.

import { drawLanes, leastHeightPx, onResize, placeMarker } from "./lanes.js";
import { ask } from "./server.js";
import { drawStrip } from "./strip.js";
import { windowLanes, windowShades } from "./window.js";

const byId = (id) => document.getElementById(id);
const TITLES_AND_MARGINS_PX = 128;

export class Viewer {
  constructor(element, night, selection) {
    Object.assign(this, { element, night, selection, isLoading: false, isStale: false, drawn: null });
    this.marker = Object.assign(document.createElement("div"), { className: "marker marker-editing" });
    onResize(element.parentElement, () => this.draw());
  }

  get choices() {
    const shown = [...document.querySelectorAll("[name=sensor]:checked")].map((box) => Number(box.value));
    return { shown, overlay: byId("overlay")?.value ? Number(byId("overlay").value) : null };
  }

  /** One request at a time: a held key skips the windows that it has already passed. */
  async load() {
    this.mark();
    this.isStale = this.isLoading;
    if (this.isLoading) return;
    this.isLoading = true;
    this.element.setAttribute("aria-busy", "true");
    try {
      const [{ view }, { shown, overlay }] = [this.selection, this.choices];
      const query = new URLSearchParams({ start_s: view.startS, length_s: view.lengthS, strip_s: view.stripS, edr: byId("edr-method")?.value ?? "" });
      for (const index of new Set([...shown, overlay ?? []].flat())) query.append("sensors", index);
      const data = await ask("GET", `window/?${query}`);
      this.drawn = { data, stripS: view.stripS, rangeS: [view.startS, view.startS + view.lengthS] };
      if (this.night.hasEcg) {
        byId("strip-scale").textContent = drawStrip(byId("strip"), data, view.stripS);
        byId("strip-heading").textContent = `ECG from ${this.night.clock.text(view.stripS, { seconds: true })}`;
      }
      await this.draw();
      this.element.dataset.startS = view.startS;
      this.element.setAttribute("aria-busy", String(this.isStale));
    } finally {
      this.isLoading = false;
    }
    if (this.isStale) await this.load();
  }

  async draw() {
    if (!this.drawn) return;
    const { element, night, drawn: { data, rangeS, stripS } } = this;
    const widthPx = element.clientWidth - TITLES_AND_MARGINS_PX;
    const room = element.parentElement;
    const lanes = windowLanes(night, data, { rangeS, widthPx, heightPx: room.clientHeight, ...this.choices });
    room.style.minHeight = `${leastHeightPx(lanes)}px`;
    await drawLanes(element, lanes, { clock: night.clock, rangeS, heightPx: room.clientHeight, shapes: windowShades(night, rangeS, stripS), dragmode: false });
    this.mark();
  }

  mark() {
    placeMarker(this.element, this.marker, this.selection.rangeS);
  }

  /** Whether the signals of each of these minutes are drawn. */
  shows([first, last]) {
    if (!this.drawn) return false;
    const [fromS, toS] = this.drawn.rangeS;
    return (first + 1) * 60 > fromS && last * 60 < toS;
  }

  /** Whether the upper lanes, with the labels, are neither scrolled away nor covered. */
  get isInView() {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return [12, height / 3].every((downPx) => this.element.contains(document.elementFromPoint(left + width / 2, top + downPx)));
  }

  bringIntoView() {
    if (!this.isInView) this.element.closest("section").scrollIntoView({ block: "nearest" });
    if (!this.isInView) this.element.scrollIntoView({ block: "nearest" });
  }
}
