// Asks for what a file does not say, its rate or a column, beside a preview of what it holds.

const WIDTH = 1000;
const HEIGHT = 100;
const USUAL_BPM = [40, 110];

let questionsAsked = 0;

function clone(id) {
  return document.getElementById(id).content.firstElementChild.cloneNode(true);
}

function trace({ label, values, holds }) {
  const figure = clone("preview");
  const low = Math.min(...values);
  const range = Math.max(...values) - low || 1;
  const point = (value, index) =>
    `${((index / Math.max(values.length - 1, 1)) * WIDTH).toFixed(1)},${(HEIGHT * (1 - (value - low) / range)).toFixed(1)}`;
  figure.querySelector("polyline").setAttribute("points", values.map(point).join(" "));
  const count = values.length.toLocaleString("en");
  const captions = {
    samples: `${count} samples from the middle of “${label}”`,
    intervals: `The first ${count} intervals of “${label}”`,
    readings: `“${label}” runs from ${low} to ${Math.max(...values)}`,
  };
  figure.querySelector("[data-caption]").textContent = captions[holds];
  return figure;
}

function formatLength(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** What a rate would make of the file, so that a wrong one shows before it is used. */
function consequence({ sample_count: count, samples_per_beat: perBeat }, rateHz) {
  if (!(rateHz > 0)) return "";
  const lasts = `At ${rateHz} Hz, the recording lasts ${formatLength(count / rateHz)}`;
  if (!perBeat) return `${lasts}.`;
  const bpm = Math.round((60 * rateHz) / perBeat);
  const doubt = bpm < USUAL_BPM[0] || bpm > USUAL_BPM[1] ? " That is unusual in sleep: check the rate." : "";
  return `${lasts}, and the heart beats about ${bpm} times a minute.${doubt}`;
}

function askRate(element, [preview], answers, onAnswer) {
  const row = clone("ask-rate");
  const input = row.querySelector("input");
  const output = row.querySelector("output");
  const rateHz = () => Number(input.value.trim().replace(",", "."));
  const show = () => (output.textContent = consequence(preview, rateHz()));
  const use = () => {
    if (rateHz() > 0) return onAnswer({ rate: String(rateHz()) });
    output.textContent = "Give the rate as a number, such as 250.";
    input.focus();
  };
  row.querySelector("label").htmlFor = input.id = `rate-${++questionsAsked}`;
  input.value = answers.rate ?? "";
  input.addEventListener("input", show);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    use();
  });
  row.querySelector("button").addEventListener("click", use);
  show();
  element.append(trace(preview), row);
}

function askColumn(element, { needs, previews }, onAnswer) {
  for (const preview of previews) {
    const row = clone("ask-channel");
    const button = row.querySelector("button");
    button.textContent = needs === "spo2_column" ? `“${preview.label}” is the SpO2` : `Use “${preview.label}”`;
    button.addEventListener("click", () => onAnswer({ [needs]: preview.label }));
    row.prepend(trace(preview));
    element.append(row);
  }
}

/** Fills the element with the server's question, or hides it if there is none. */
export function showQuestion(element, question, answers, onAnswer) {
  element.hidden = !question;
  element.replaceChildren();
  if (!question) return;
  element.append(Object.assign(document.createElement("p"), { textContent: question.message }));
  if (question.needs === "rate") askRate(element, question.previews, answers, onAnswer);
  else askColumn(element, question, onAnswer);
}
