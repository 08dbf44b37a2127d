// Ten seconds of ECG on the usual grid. One unit of the drawing is a millimetre of the paper.

export const STRIP_S = 10;
const MM_PER_S = 25;
const WIDTH_MM = STRIP_S * MM_PER_S;
const HEIGHT_MM = 25;
const GAINS_MM_PER_MV = [10, 5, 2.5];

function shape(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

function grid(stepMm, stroke, width) {
  let d = "";
  for (let x = 0; x <= WIDTH_MM; x += stepMm) d += `M${x} 0V${HEIGHT_MM}`;
  for (let y = 0; y <= HEIGHT_MM; y += stepMm) d += `M0 ${y}H${WIDTH_MM}`;
  return shape("path", { d, stroke, "stroke-width": width });
}

/** Returns the scale in words. The gain is halved, as on a cardiograph, where the trace needs it. */
export function drawStrip(svg, data, startS) {
  const { times, values } = data.strip ?? { times: [], values: [] };
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const gain = GAINS_MM_PER_MV.find((each) => (high - low) * each < HEIGHT_MM - 5) ?? GAINS_MM_PER_MV.at(-1);
  const zeroMm = Math.round((HEIGHT_MM / 2 + ((high + low) / 2) * gain) / 5) * 5;
  const x = (timeS) => ((timeS - startS) * MM_PER_S).toFixed(2);
  const d = values.map((value, index) => {
    if (value === null) return "";
    return `${values[index - 1] == null ? "M" : "L"}${x(times[index])} ${(zeroMm - value * gain).toFixed(2)}`;
  }).join("");
  svg.setAttribute("viewBox", `0 0 ${WIDTH_MM} ${HEIGHT_MM}`);
  svg.replaceChildren(
    grid(1, "#f6dcdc", 0.1),
    grid(5, "#e7a9a9", 0.16),
    shape("path", { d, fill: "none", stroke: "#17242f", "stroke-width": 0.25, "stroke-linejoin": "round" }),
    ...data.beats.map((timeS) => shape("circle", { cx: x(timeS), cy: 1.2, r: 0.5, fill: "#d55e00" })),
  );
  return `${MM_PER_S} mm/s, ${gain} mm/mV: a small square is 0.04 s by ${1 / gain} mV. Hum and wander removed.`;
}
