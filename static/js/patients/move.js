import { PatientPicker, initialChoices } from "./picker.js";

const element = document.querySelector("[data-picker]");
if (element) new PatientPicker(element, initialChoices());
