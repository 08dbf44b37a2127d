// Sends one night's files in chunks, and carries on where a broken connection left off.

import { ConnectionLost, send, sendQuietly } from "../accounts/request.js";
import { crc32 } from "./crc32.js";

// With its name and size, the beginning of a file tells the server which upload to resume.
const HEAD_BYTES = 65_536;
const GATEWAY_ERRORS = [502, 503, 504];
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5000;
const MOST_RESENDS = 3;
const PAYLOAD_TOO_LARGE = 413;

/** The message is for the user. The code is the server's; see apnea_web/uploads/views.py. */
export class Refusal extends Error {
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

export function refusalFrom({ status, data }) {
  const fallback =
    status === PAYLOAD_TOO_LARGE
      ? "A proxy before the server refuses large requests. Tell your administrator."
      : `The server could not take this (error ${status}). Try again, or tell your administrator.`;
  return new Refusal(data.detail ?? fallback, data.code);
}

async function read(file, start, end) {
  try {
    return new Uint8Array(await file.slice(start, end).arrayBuffer());
  } catch {
    throw new Refusal(
      `${file.name} cannot be read. It may be a folder, or have changed or moved. Choose it again.`,
      "unreadable",
    );
  }
}

export class Transfer {
  #isCancelled = false;

  /**
   * onProgress gets the fraction that has been sent; onWaiting, whether the server is away.
   * fromInbox gives the id and the url of files that the server has already.
   */
  constructor(startUrl, files, { onProgress, onWaiting, fromInbox }) {
    Object.assign(this, { startUrl, files, onProgress, onWaiting, held: fromInbox, isFromInbox: Boolean(fromInbox) });
    this.totalBytes = files.reduce((sum, file) => sum + file.size, 0);
  }

  /** Registers the upload, which is refused here if it is too large. */
  async start(patientId) {
    if (this.isFromInbox) return;
    const files = [];
    for (const file of this.files) {
      const head = await read(file, 0, HEAD_BYTES);
      files.push({ name: file.name, size: file.size, head_crc32: crc32(head) });
    }
    const body = new URLSearchParams({ files: JSON.stringify(files), patient: patientId });
    this.held = await this.#persist("POST", this.startUrl, { body });
    if (this.#isCancelled) await this.cancel();
  }

  /** Sends whatever the server lacks. */
  async send(patientId) {
    if (this.isFromInbox) return;
    try {
      await this.#sendChunks();
    } catch (error) {
      if (error.code !== "different-file") throw error;
      await this.#persist("DELETE", this.held.url);
      await this.start(patientId);
      await this.#sendChunks();
    }
  }

  get id() {
    return this.held.id;
  }

  ask(action, body) {
    return this.post(`${this.held.url}${action}/`, body);
  }

  post(url, body) {
    return this.#persist("POST", url, { body });
  }

  async cancel() {
    this.#isCancelled = true;
    // A night from the inbox goes on waiting.
    if (this.held && !this.isFromInbox) await sendQuietly("DELETE", this.held.url);
  }

  async #sendChunks() {
    const { chunk_bytes: chunkBytes, received } = this.held;
    let sentBytes = 0;
    const report = (extraBytes) => this.onProgress((sentBytes + extraBytes) / this.totalBytes);
    for (const [fileIndex, file] of this.files.entries()) {
      for (let index = 0; index * chunkBytes < file.size; index++) {
        const body = await read(file, index * chunkBytes, (index + 1) * chunkBytes);
        // Chunks that the server has are compared too, so that two files are never mixed.
        const checksum = crc32(body);
        if (received[fileIndex][index] !== checksum) {
          const options = { body, headers: { "X-CRC32": checksum }, onProgress: report };
          await this.#persist("PUT", `${this.held.url}${fileIndex}/${index}/`, options);
        }
        sentBytes += body.length;
        report(0);
      }
    }
  }

  /** Every request here is safe to repeat, and is, until the server answers. */
  async #persist(method, url, options) {
    let resends = 0;
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      if (this.#isCancelled) throw new Refusal("The upload was removed.", "cancelled");
      const answer = await send(method, url, options).catch((error) => {
        if (!(error instanceof ConnectionLost)) throw error;
      });
      const isAway = !answer || GATEWAY_ERRORS.includes(answer.status);
      this.onWaiting(isAway);
      if (answer?.ok) return answer.data;
      const mayResend = answer?.data.code === "damaged" && resends++ < MOST_RESENDS;
      if (!isAway && !mayResend) throw refusalFrom(answer);
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }
}
