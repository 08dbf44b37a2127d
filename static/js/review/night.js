// What is known of the night, and the lanes and words that the strip and the viewer share.

import { Clock } from "./clock.js";
import { DIMMED, colour, runs } from "./lanes.js";

const RHYTHM_KINDS = ["irregular-rhythm", "fast-rate", "slow-rate", "pause"];
/** A cycle of the heart rate counts towards nothing, so there is nothing to dismiss. */
export const DISMISSIBLE_KINDS = [...RHYTHM_KINDS, "desaturation"];
const OPENING_RUN_MINUTES = 5;

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

export class Night {
  /** See night_data.py. */
  constructor(data) {
    Object.assign(this, data, { clock: new Clock(data.clock) });
    this.minuteCount = this.scoring.minutes.label.length;
    this.durationS = this.minuteCount * 60;
  }

  get minutes() {
    return this.scoring.minutes;
  }

  /** In the first run of apnea that fills the viewer, else at the first apnea or scored minute. */
  get openingMinute() {
    const all = runs(this.minutes.label);
    const long = all.find(({ value, first, stop }) => value === "apnea" && stop - first >= OPENING_RUN_MINUTES);
    if (long) return long.first + Math.floor(OPENING_RUN_MINUTES / 2);
    return (all.find(({ value }) => value === "apnea") ?? all.find(({ value }) => value === "normal"))?.first ?? 0;
  }

  eventsOf(kind, rangeS = [0, Infinity]) {
    return within(this.scoring.events[kind] ?? [], rangeS);
  }

  dismissedOf(kind, rangeS = [0, Infinity]) {
    return within(this.scoring.dismissed[kind] ?? [], rangeS);
  }

  /** Bars for the events of a kind, the dismissed ones dimmed. */
  drawEvents(lane, kind, rangeS, { fill = kind, top, outlinePx = 0 } = {}) {
    lane.bars(kind, spans(this.eventsOf(kind, rangeS), top), colour(fill), outlinePx);
    lane.bars(`${kind}, dismissed`, spans(this.dismissedOf(kind, rangeS), top), colour(fill), outlinePx, DIMMED);
  }

  /** The SpO2's line, dimmed in the minutes whose SpO2 is excluded. */
  drawSpo2(lane, timesS, values, line) {
    const isExcluded = timesS.map((timeS) => Boolean(this.minutes.spo2Excluded[Math.floor(timeS / 60)]));
    const part = (excluded) => values.map((value, index) => (isExcluded[index] === excluded ? value : null));
    lane.line("SpO2", timesS, part(false), line);
    if (isExcluded.includes(true)) lane.line("SpO2, excluded", timesS, part(true), line, DIMMED);
  }

  describeMinute(index) {
    const { reason, dropped, probability, edited, asleep, heartRate, breathingRate, spo2Lowest, spo2Excluded } = this.minutes;
    return [
      reason[index] ?? `chance of apnea ${Math.round(probability[index] * 100)}%`,
      dropped[index] && `would be ${dropped[index]}`,
      edited[index] && "corrected",
      asleep[index] !== null && (asleep[index] ? "likely asleep" : "likely awake"),
      heartRate[index] && `${Math.round(heartRate[index])} bpm`,
      breathingRate[index] && `${Math.round(breathingRate[index])} breaths/min`,
      spo2Excluded[index] ? "SpO2 excluded" : spo2Lowest[index] && `lowest SpO2 ${Math.round(spo2Lowest[index])}%`,
    ].filter(Boolean).join(" · ");
  }

  /** One lane for all events of the rhythm, if the recording has any. */
  rhythmLanes(rangeS) {
    if (!RHYTHM_KINDS.some((kind) => this.eventsOf(kind).length + this.dismissedOf(kind).length)) return [];
    const draw = (lane) => {
      // The outline keeps a pause of seconds visible in a whole night.
      for (const kind of RHYTHM_KINDS) this.drawEvents(lane, kind, rangeS, { outlinePx: 2 });
    };
    return [{ title: "Rhythm", heightPx: 9, draw }];
  }
}

/** Of rows that begin [startS, endS], those that touch a range. */
export function within(rows, [fromS, toS]) {
  return rows.filter(([startS, endS]) => endS > fromS && startS < toS);
}

export function spans(rows, ...heights) {
  return rows.map(([startS, endS]) => [startS, endS, ...heights]);
}
