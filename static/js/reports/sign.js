// The signing form: the clinic's phrases, and the confirmation of a conclusion against the findings.

const form = document.getElementById("signing");
const { conclusion, interpretation, is_confirmed: confirmation } = form.elements;

function askForConfirmation() {
  const isAgainst = !["", form.dataset.decision].includes(conclusion.value);
  document.getElementById("against").hidden = !isAgainst;
  confirmation.required = isAgainst;
}

for (const radio of conclusion) {
  radio.addEventListener("change", () => {
    confirmation.checked = false;
    askForConfirmation();
  });
}

for (const phrase of form.querySelectorAll(".phrase")) {
  phrase.addEventListener("click", () => {
    const { value } = interpretation;
    interpretation.value = `${value}${/\S$/.test(value) ? " " : ""}${phrase.textContent}`;
    interpretation.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

askForConfirmation();
