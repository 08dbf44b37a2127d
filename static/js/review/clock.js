// The device's clock, plus elapsed time. All in UTC, so that no time zone or change of the
// clocks moves anything.

const ANY_MIDNIGHT_MS = Date.UTC(2000, 0, 1);

export class Clock {
  constructor(startOfDayS) {
    this.startMs = ANY_MIDNIGHT_MS + startOfDayS * 1000;
  }

  /** For one of Plotly's date axes, which would read a number in the browser's time zone. */
  toAxis(elapsedS) {
    return new Date(this.startMs + elapsedS * 1000).toISOString().slice(0, -1);
  }

  fromAxis(text) {
    const [day, time = "00:00"] = text.split(/[ T]/);
    return (Date.parse(`${day}T${time.includes(":") ? time : `${time}:00`}Z`) - this.startMs) / 1000;
  }

  text(elapsedS, { seconds = false } = {}) {
    return this.toAxis(elapsedS).slice(11, seconds ? 19 : 16);
  }
}
