// A list that is searched, sorted and paged in place. Its form goes by POST, so that no name
// ends up in an address.

const TYPING_PAUSE_MS = 200;

const form = document.querySelector("form[data-listing]");
let pause;

function show(page) {
  clearTimeout(pause);
  form.elements.page.value = page;
  htmx.trigger(form, "refresh");
}

form.addEventListener("input", () => {
  clearTimeout(pause);
  pause = setTimeout(() => show(1), TYPING_PAUSE_MS);
});

form.addEventListener("submit", (event) => {
  if (event.submitter?.hasAttribute("formaction")) return;
  event.preventDefault();
  show(1);
});

form.addEventListener("click", (event) => {
  const button = event.target.closest("[data-sets]");
  if (!button) return;
  form.elements[button.dataset.sets].value = button.value;
  show(button.dataset.sets === "page" ? button.value : 1);
});

const stale = form.querySelector("[data-stale]");
for (const type of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  form.addEventListener(type, () => (stale.hidden = false));
}
form.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.successful) stale.hidden = true;
});
