// On every signed-in page: reports the user's activity, and leaves when the session ends.

import { csrfToken, leaveEndedSession, sendQuietly } from "./request.js";

const notice = document.getElementById("session");
const timeoutMs = 1000 * Number(notice.dataset.timeoutS);
const warningMs = Math.min(60_000, timeoutMs / 4);
const askEveryMs = Math.min(30_000, timeoutMs / 8);
// Time for a last answer to arrive: another tab may have kept the session alive.
const GRACE_MS = 3000;

let endsAt = Date.now() + timeoutMs;
let askedAt = Date.now();
let usedSinceAsked = false;

async function ask() {
  const method = usedSinceAsked ? "POST" : "GET";
  usedSinceAsked = false;
  askedAt = Date.now();
  const answer = await sendQuietly(method, notice.dataset.url);
  if (answer) endsAt = Date.now() + 1000 * answer.remaining_s;
  else if (method === "POST") usedSinceAsked = true;
  notice.hidden = endsAt - Date.now() > warningMs;
}

// By the clock, not by one long timer, which would stand still while the computer sleeps.
const watch = setInterval(() => {
  const now = Date.now();
  const askedSinceEnd = askedAt >= endsAt;
  if (askedSinceEnd && now - askedAt > GRACE_MS) {
    clearInterval(watch);
    leaveEndedSession();
  } else if (!askedSinceEnd && (now >= endsAt || now - askedAt >= askEveryMs)) {
    ask();
  }
}, 500);

function noteUse() {
  usedSinceAsked = true;
  if (!notice.hidden) {
    notice.hidden = true;
    ask();
  }
}
for (const type of ["keydown", "pointerdown", "wheel"]) {
  window.addEventListener(type, noteUse, { capture: true, passive: true });
}

// A page that the browser brings back from its memory may belong to a session that has ended.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

document.addEventListener("htmx:configRequest", (event) => {
  event.detail.headers["X-CSRFToken"] = csrfToken();
});

// A double click on such a form's button sends it once.
for (const form of document.querySelectorAll("form[data-submit-once]")) {
  form.addEventListener("submit", () => {
    // Afterwards, since a disabled button's name is not sent.
    setTimeout(() => form.querySelectorAll("button").forEach((button) => (button.disabled = true)));
  });
}
