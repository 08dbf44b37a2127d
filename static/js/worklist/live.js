// Keeps the worklist up to date, and its filters in the address for the Back button.

const BUSY_INTERVAL_MS = 1500;
const CALM_INTERVAL_MS = 5000;

const form = document.getElementById("worklist");

function poll() {
  // Never in place of a request that the user is waiting for.
  if (!document.hidden && !form.classList.contains("htmx-request")) htmx.trigger(form, "refresh");
}

function schedule() {
  const interval = form.querySelector("[data-busy]") ? BUSY_INTERVAL_MS : CALM_INTERVAL_MS;
  setTimeout(() => {
    poll();
    schedule();
  }, interval);
}
schedule();
document.addEventListener("visibilitychange", poll);

form.addEventListener("htmx:afterRequest", () => {
  const kept = ["status", "finding", "sort", "page"]
    .map((name) => [name, form.elements[name].value])
    .filter(([, value]) => value && value !== "1");
  const url = new URL(location.href);
  url.search = new URLSearchParams(kept);
  history.replaceState(null, "", url);
  showQueue();
});

/** A physician's link to the queue counts its studies, and is the current one while it is listed. */
function showQueue() {
  const link = document.getElementById("to-queue");
  if (!link) return;
  const { queueLength } = form.elements.shown.dataset;
  Object.assign(link.querySelector(".badge"), { textContent: queueLength, hidden: queueLength === "0" });
  const isQueue = form.elements.status.value === "ready";
  link.ariaCurrent = isQueue ? "true" : null;
  document.getElementById("to-worklist").ariaCurrent = isQueue ? null : "true";
}
