// The AHI estimate of each of a patient's nights, on the severity scale.

const SEVERITIES = ["Mild", "Moderate", "Severe"];
const DAY_MS = 86_400_000;

const { nights, severity_bounds: bounds } = JSON.parse(
  document.getElementById("trend-data").textContent,
);
const style = getComputedStyle(document.body);
const colour = (name) => style.getPropertyValue(`--${name}`).trim();

const FINDINGS = {
  apnea: { name: "Apnea", symbol: "diamond", color: colour("apnea") },
  normal: { name: "Normal", symbol: "circle", color: colour("normal") },
  inconclusive: { name: "Inconclusive", symbol: "square-open", color: colour("caution-ink") },
};
const coordinates = (some) => ({ x: some.map((n) => n.date), y: some.map((n) => n.ahi) });

const line = {
  ...coordinates(nights.filter((night) => night.is_on_line)),
  mode: "lines",
  line: { color: colour("line-strong"), width: 1.5 },
  hoverinfo: "skip",
  showlegend: false,
};

const markers = Object.entries(FINDINGS).map(([finding, { name, symbol, color }]) => {
  const some = nights.filter((night) => night.finding === finding);
  // A night whose estimate is withheld has its bar alone, with an unseen marker to point at.
  const centre = (night) => night.ahi ?? (night.low + night.high) / 2;
  return {
    x: some.map((night) => night.date),
    y: some.map(centre),
    name,
    mode: "markers+text",
    text: some.map((night) => night.tag && ` ${night.tag}`),
    textposition: "middle right",
    marker: { symbol, color, size: some.map((night) => (night.ahi === null ? 0 : 11)), opacity: 1, line: { color, width: 2 } },
    error_y: {
      array: some.map((night) => night.high - centre(night)),
      arrayminus: some.map((night) => centre(night) - night.low),
      color,
      thickness: 2,
    },
    cliponaxis: false,
    customdata: some.map((night) => night.url),
    hovertext: some.map((night) => night.lines.join("<br>")),
    hovertemplate: "%{x|%-d %b %Y}<br>%{hovertext}<extra></extra>",
  };
});

const times = nights.map((night) => Date.parse(night.date));
const margin = Math.max(4 * DAY_MS, 0.06 * (times.at(-1) - times[0]));
const highest = Math.max(bounds.at(-1) + 8, ...nights.map((night) => night.high));
const edge = (time) => new Date(time).toISOString().slice(0, 10);

const layout = {
  font: { family: style.fontFamily, color: colour("muted") },
  margin: { l: 50, r: 70, t: 28, b: 30 },
  showlegend: true,
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant" },
  xaxis: { automargin: true,
    type: "date",
    range: [edge(times[0] - margin), edge(times.at(-1) + margin)],
    tickformat: "%-d %b %Y",
    nticks: 5,
    showgrid: false,
    linecolor: colour("line-strong"),
    fixedrange: true,
  },
  yaxis: {
    title: { text: "Events an hour" },
    range: [0, 1.08 * highest],
    showgrid: false,
    zeroline: false,
    fixedrange: true,
  },
  shapes: bounds.map((y) => ({
    type: "line",
    layer: "below",
    xref: "paper",
    x0: 0,
    x1: 1,
    y0: y,
    y1: y,
    line: { color: colour("unscored"), width: 1, dash: "dot" },
  })),
  annotations: bounds.map((y, index) => ({
    text: SEVERITIES[index],
    xref: "paper",
    x: 1,
    y,
    xanchor: "left",
    yanchor: "bottom",
    showarrow: false,
  })),
};

const config = { displayModeBar: false, showSendToCloud: false, responsive: true };
const plot = await Plotly.newPlot("trend", [line, ...markers], layout, config);
plot.on("plotly_click", ({ points }) => location.assign(points[0].customdata));
