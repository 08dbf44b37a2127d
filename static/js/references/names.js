// A scoring can hold dozens of a technician's remarks. One button answers all that are left.

const form = document.getElementById("names");
const button = form.querySelector("[data-rest]");
const unanswered = () => [...form.querySelectorAll("select")].filter((select) => !select.value);
const draw = () => button && (button.hidden = unanswered().length < 2);

button?.addEventListener("click", () => {
  for (const select of unanswered()) select.value = "other";
  form.querySelector(".button-primary").focus();
  draw();
});
form.addEventListener("change", draw);
draw();
