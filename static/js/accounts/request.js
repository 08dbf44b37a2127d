// Requests that scripts make to the server.

const OK = 200;
const UNAUTHORIZED = 401;
// Long enough for the server to put the largest upload together.
const ANSWER_TIMEOUT_MS = 600_000;
const STALL_TIMEOUT_MS = 30_000;

/** The connection broke, so it is unknown whether the server acted. */
export class ConnectionLost extends Error {}

/** From the cookie, which a new sign-in in another tab renews. */
export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? document.body.dataset.csrfToken;
}

/** Takes the patients' data off the screen at once, even if the server is out of reach. */
export function leaveEndedSession() {
  window.dispatchEvent(new Event("session-ended"));
  document.body.hidden = true;
  const here = encodeURIComponent(location.pathname + location.search);
  location.replace(`${document.body.dataset.signInUrl}?next=${here}`);
}

/**
 * Resolves to {ok, status, data}, where data is the answer's JSON, or {}.
 * Not fetch: that cannot tell how much of a body has been sent.
 */
export function send(method, url, { body, headers = {}, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    let watchdog;
    const allow = (milliseconds) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => request.abort(), milliseconds);
    };
    request.open(method, url);
    request.responseType = "json";
    const allHeaders = { Accept: "application/json", "X-CSRFToken": csrfToken(), ...headers };
    for (const [name, value] of Object.entries(allHeaders)) request.setRequestHeader(name, value);
    if (onProgress) {
      request.upload.onprogress = (event) => {
        allow(STALL_TIMEOUT_MS);
        onProgress(event.loaded);
      };
    }
    request.onloadend = () => {
      clearTimeout(watchdog);
      const { status } = request;
      // An answer that was cut off, as when the page is left, has its status but no JSON.
      if (status === 0 || (status === OK && request.response === null)) reject(new ConnectionLost());
      else if (status === UNAUTHORIZED) leaveEndedSession();
      else resolve({ ok: status < 300, status, data: request.response ?? {} });
    };
    allow(onProgress || method === "GET" ? STALL_TIMEOUT_MS : ANSWER_TIMEOUT_MS);
    request.send(body);
  });
}

/** Like send, but resolves to the JSON alone, or to null on any failure. */
export async function sendQuietly(method, url, options) {
  try {
    const { ok, data } = await send(method, url, options);
    return ok ? data : null;
  } catch (error) {
    if (error instanceof ConnectionLost) return null;
    throw error;
  }
}
