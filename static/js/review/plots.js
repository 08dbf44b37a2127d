// What the viewer's two Plotly figures share.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

export const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  responsive: true,
  doubleClick: false,
};

const MARGIN = { l: 108, r: 12, t: 8, b: 42, autoexpand: false };
const NARROW_MARGIN = { ...MARGIN, l: 84, r: 4 };
const CLICK_SLACK_PX = 5;

/** Plotly reads some HTML in its texts, and a channel's label is the user's. */
export function plainText(text) {
  return text.replace(/[&<>%]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

export function axisOf(index) {
  return index ? `y${index + 1}` : "y";
}

/** Panels one above the other on a single time axis, so that they zoom together. */
export function stackedLayout(element, panels, xaxis) {
  const gap = 0.12;
  const total = panels.reduce((sum, panel) => sum + panel.weight + gap, -gap);
  const margin = element.clientWidth < 560 ? NARROW_MARGIN : MARGIN;
  const layout = {
    margin: { ...margin },
    showlegend: false,
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: colour("muted") },
    xaxis: { type: "date", anchor: "free", position: 0, tickangle: 0, nticks: Math.min(Math.ceil(element.clientWidth / 130), 12), gridcolor: colour("line"), ...xaxis },
    annotations: [],
  };
  let top = 1;
  panels.forEach(({ title, weight, axis }, index) => {
    const domain = [Math.max(top - weight / total, 0), top];
    top -= (weight + gap) / total;
    layout[`yaxis${index ? index + 1 : ""}`] = {
      domain, fixedrange: true, zeroline: false, nticks: 4, gridcolor: colour("surface-tint"), ...axis,
    };
    layout.annotations.push({
      text: title, xref: "paper", x: 0, xanchor: "left", xshift: -margin.l, align: "left",
      yref: "paper", y: (domain[0] + domain[1]) / 2, yanchor: "middle", showarrow: false,
      font: { color: colour("ink") },
    });
  });
  return layout;
}

export function line(x, y, panel, options = {}) {
  return {
    x, y, yaxis: axisOf(panel), mode: "lines", hoverinfo: "skip",
    line: { color: colour("ink"), width: 1 }, ...options,
  };
}

export function highlight(x0, x1, options = {}) {
  return {
    type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1,
    fillcolor: "rgba(20, 82, 122, 0.12)", line: { width: 0 }, ...options,
  };
}

/** Plotly's own click event comes only near a point, and not at all over a gap. */
export function onTimeClick(element, clock, listener) {
  element.addEventListener("pointerdown", (down) => {
    window.addEventListener("pointerup", (up) => {
      const moved = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY);
      if (!element.layout || down.button !== 0 || moved > CLICK_SLACK_PX) return;
      const { margin, xaxis } = element.layout;
      const box = element.getBoundingClientRect();
      const share = (down.clientX - box.left - margin.l) / (box.width - margin.l - margin.r);
      const [from, to] = xaxis.range.map((end) => clock.fromAxis(end));
      if (share >= 0 && share <= 1) listener(from + share * (to - from), up);
    }, { once: true });
  });
}
