// Plotly's first figure takes far longer than its second, so one is drawn unseen while the night is analysed.

const element = Object.assign(document.createElement("div"), { className: "visually-hidden", ariaHidden: "true" });
const points = { x: [0, 1, 2], y: [0, 1, 0], hoverinfo: "skip" };
const traces = [{ ...points, mode: "lines", fill: "toself" }, { ...points, mode: "text", text: "0" }];
const shapes = [{ type: "rect", x0: 0, x1: 1, y0: 0, y1: 1, layer: "below" }];
document.body.append(element);
await Plotly.react(element, traces, { width: 300, height: 200, showlegend: false, shapes }, { displayModeBar: false });
Plotly.purge(element);
element.remove();
