// Where the reviewer is in the night, and which minutes a correction applies to.

import { STRIP_S } from "./strip.js";

const clamp = (value, low, high) => Math.max(Math.min(value, high), low);

export class Selection {
  constructor(minuteCount, lengthS) {
    Object.assign(this, { durationS: minuteCount * 60, lengthS, cursorS: 0, anchor: 0, heldStartS: null });
  }

  get minute() {
    return Math.floor(this.cursorS / 60);
  }

  /** The first and the last minute, both included. */
  get range() {
    return [Math.min(this.anchor, this.minute), Math.max(this.anchor, this.minute)];
  }

  get rangeS() {
    const [first, last] = this.range;
    return [first * 60, (last + 1) * 60];
  }

  /** Around the whole range where it fits, else around the cursor. */
  get view() {
    const { lengthS, cursorS, rangeS: [fromS, toS] } = this;
    let startS = cursorS + (STRIP_S - lengthS) / 2;
    if (toS - fromS <= lengthS) startS = (fromS + toS - lengthS) / 2;
    else if (lengthS >= 60) startS = this.minute === this.range[0] ? fromS : toS - lengthS;
    return { lengthS, stripS: cursorS, startS: this.heldStartS ?? clamp(startS, 0, this.durationS - lengthS) };
  }

  /** With `hold`, the signals stay where they are. */
  moveTo(timeS, { extend = false, hold = false } = {}) {
    this.heldStartS = hold ? this.view.startS : null;
    this.cursorS = Math.floor(clamp(timeS, 0, this.durationS - STRIP_S));
    if (!extend) this.anchor = this.minute;
  }

  pointAt(timeS, options) {
    this.moveTo(timeS - (timeS % STRIP_S), options);
  }

  choose(first, last) {
    this.moveTo(last * 60);
    this.moveTo(first * 60, { extend: true });
  }

  setLength(lengthS) {
    Object.assign(this, { lengthS, heldStartS: null });
  }

  step(direction, options) {
    const nextS = this.cursorS + direction * Math.min(this.lengthS, 60);
    if (nextS >= 0 && nextS < this.durationS) this.moveTo(nextS, options);
  }

  turnPage(direction) {
    this.moveTo(this.cursorS + direction * this.lengthS);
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

  /** To the next or the previous event, round the night's end. Returns its index. */
  jumpToEvent(events, direction) {
    // A little before its start, so that the ECG shows how it began, but within its minute.
    const stopsS = events.map(([startS]) => Math.floor(Math.min(Math.max(startS - 2, startS - (startS % 60)), this.durationS - STRIP_S)));
    const index = direction > 0 ? Math.max(stopsS.findIndex((timeS) => timeS > this.cursorS), 0) : stopsS.findLastIndex((timeS) => timeS < this.cursorS);
    this.moveTo(stopsS.at(index));
    return index < 0 ? events.length - 1 : index;
  }
}
