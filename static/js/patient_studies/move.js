import { PatientPicker, initialChoices } from "../patients/picker.js";

const element = document.querySelector("[data-picker]");
if (element) new PatientPicker(element, initialChoices());
