// Joins the uploads that make one night, once all have arrived, and then lets the nights go on.

import { Refusal } from "./transfer.js";

export class Joiner {
  #isAtWork = false;
  /** What the server was last asked. */
  #asked = "";

  /** allNights() gives every upload on the page, joined to another or not. */
  constructor(url, allNights) {
    Object.assign(this, { url, allNights });
  }

  async settle() {
    if (this.#isAtWork) return;
    this.#isAtWork = true;
    try {
      while (this.#isQuiet && (await this.#join()));
    } finally {
      this.#isAtWork = false;
    }
    if (this.#isQuiet) for (const night of this.allNights()) night.proceed();
  }

  get #isQuiet() {
    return !this.allNights().some((night) => night.isArriving);
  }

  #question() {
    const nights = this.allNights().filter((night) => night.mayJoin);
    const fields = nights.flatMap((night) => [["uploads", night.transfer.id], ["patients", night.patientId]]);
    return { nights, body: new URLSearchParams(fields), key: JSON.stringify([fields, nights.map((night) => night.answers)]) };
  }

  /** Whether anything had to be asked. */
  async #join() {
    const { nights, body, key } = this.#question();
    if (key === this.#asked) return false;
    let groups = nights.map((_, index) => [index]);
    try {
      if (nights.length > 1) groups = (await nights[0].transfer.post(this.url, body)).nights;
    } catch (error) {
      // Each upload stays as it is, and tells its own fault when it is analysed.
      if (!(error instanceof Refusal)) throw error;
      this.#asked = key;
      return true;
    }
    if (this.#question().key !== key || !this.#isQuiet) return true;
    this.#asked = key;
    for (const [first, ...rest] of groups) nights[first].lead(rest.map((index) => nights[index]));
    return true;
  }
}
