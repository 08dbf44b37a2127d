// Times within a recording: the device's clock at the start, plus the seconds that have passed.
// No time zone or change of the clocks moves anything.

const DAY_S = 86_400;
const TICK_STEPS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY_S];
const twoDigits = (number) => String(number).padStart(2, "0");

export class Clock {
  /** Without `hasClock`, times are elapsed ones. `days` names each day of a long recording. */
  constructor({ startOfDayS, hasClock, days }) {
    Object.assign(this, { startOfDayS, hasClock, days });
  }

  text(elapsedS, { seconds = false, day = false } = {}) {
    const totalS = Math.floor(this.startOfDayS + elapsedS + 1e-6);
    const hours = Math.floor(totalS / 3600);
    const parts = [this.hasClock ? hours % 24 : hours, Math.floor(totalS / 60) % 60];
    if (seconds) parts.push(totalS % 60);
    const dayName = day && this.days[Math.floor(totalS / DAY_S)];
    return (dayName ? `${dayName}, ` : "") + parts.map(twoDigits).join(":");
  }

  /** The minute that `text` ("1:50", "0150") names, on the day nearest `nearMinute`; else NaN. */
  minuteAt(text, nearMinute) {
    const [, hours, minutes] = (text.trim().match(/^(\d{1,2})[:.]?([0-5]\d)$/) ?? []).map(Number);
    if (this.hasClock && hours > 23) return NaN;
    const minute = hours * 60 + minutes - Math.floor(this.startOfDayS / 60);
    return this.hasClock ? minute + 1440 * Math.round((nearMinute - minute) / 1440) : minute;
  }

  /** Round times for an axis, at most `most` of them. Midnight bears its day's name. */
  ticks(fromS, toS, most) {
    const stepS = TICK_STEPS_S.find((step) => (toS - fromS) / step <= most) ?? DAY_S;
    const [tickvals, ticktext] = [[], []];
    for (let ofDayS = Math.ceil((this.startOfDayS + fromS) / stepS) * stepS; ofDayS <= this.startOfDayS + toS; ofDayS += stepS) {
      const timeS = ofDayS - this.startOfDayS;
      const dayName = this.days[ofDayS / DAY_S];
      tickvals.push(timeS);
      ticktext.push(dayName ? `<b>${dayName}</b>` : this.text(timeS, { seconds: stepS < 60 }));
    }
    return { tickvals, ticktext };
  }
}
