// Where the reviewer is in the night, and which minutes a correction applies to.

import { STRIP_S } from "./strip.js";

export class Selection {
  constructor(minuteCount) {
    Object.assign(this, { minuteCount, cursorS: 0, anchor: 0, lengthS: 60 });
  }

  get minute() {
    return Math.floor(this.cursorS / 60);
  }

  /** The first and the last minute, both included. */
  get range() {
    return [Math.min(this.anchor, this.minute), Math.max(this.anchor, this.minute)];
  }

  get view() {
    const { lengthS, cursorS } = this;
    const aroundMinute = Math.max(this.minute * 60 + 30 - lengthS / 2, 0);
    return { lengthS, stripS: cursorS, startS: lengthS < 60 ? cursorS - (cursorS % lengthS) : aroundMinute };
  }

  moveTo(timeS, { extend = false } = {}) {
    const inside = Math.min(Math.max(timeS, 0), this.minuteCount * 60 - 1);
    this.cursorS = Math.floor(inside / STRIP_S) * STRIP_S;
    if (!extend) this.anchor = this.minute;
  }

  step(direction, options) {
    const nextS = this.cursorS + direction * Math.min(this.lengthS, 60);
    if (nextS >= 0 && nextS < this.minuteCount * 60) this.moveTo(nextS, options);
  }

  /** To the start of the next or the previous run of apnea. False if there is none. */
  jumpToRun(labels, direction) {
    for (let index = this.minute + direction; labels[index]; index += direction) {
      if (labels[index] === "apnea" && labels[index - 1] !== "apnea") {
        this.moveTo(index * 60);
        return true;
      }
    }
    return false;
  }
}
