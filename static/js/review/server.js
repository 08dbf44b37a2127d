// The viewer's requests. Their addresses lie below the study's own.

import { ConnectionLost, send, sendQuietly } from "../accounts/request.js";

const POLL_MS = 4000;

export class Refusal extends Error {}

export async function ask(method, address, body) {
  try {
    const { ok, data } = await send(method, address, { body });
    if (ok) return data;
    throw new Refusal(data.detail ?? "The server could not do that. Reload the page and try again.");
  } catch (error) {
    if (!(error instanceof ConnectionLost)) throw error;
    throw new Refusal("The server cannot be reached. Check the list of corrections once it is back.");
  }
}

/** The study as the server has it, whoever changed it. */
export class StudyState {
  constructor({ revision, page }, onChange) {
    Object.assign(this, { revision, page, onChange, queue: Promise.resolve() });
    setInterval(() => this.poll(), POLL_MS);
  }

  /** One at a time, so that corrections arrive in the order of the keys. */
  change(address, fields = {}) {
    const sent = this.queue.then(async () => {
      const target = typeof address === "function" ? address() : address;
      if (target) this.accept(await ask("POST", target, new URLSearchParams(fields)));
    });
    this.queue = sent.catch(() => {});
    return sent;
  }

  async poll() {
    if (document.hidden) return;
    const known = new URLSearchParams({ revision: this.revision, page: this.page });
    const state = await sendQuietly("GET", `state/?${known}`);
    if (state?.page) this.accept(state);
  }

  accept(state) {
    if (state.page !== this.page) {
      location.reload();
    } else if (state.revision > this.revision) {
      this.revision = state.revision;
      this.onChange(state);
    }
  }
}
