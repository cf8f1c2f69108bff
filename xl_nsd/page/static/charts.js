// The two charts. Each has its figures in a table beside it, which is the way in by keyboard.

const COLOURS = ["#2166AC", "#D95F02", "#1B9E77", "#7570B3", "#C2185B", "#8C6D1F", "#5F6B7A"];
const OPTIONS = { displayModeBar: false, responsive: true, showTips: false };
const MOST_IN_LEGEND = 16;

// Plotly reads tags and links in its labels.
const asText = (name) => name.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const axis = (text, more) => ({
  title: { text, standoff: 10 },
  gridcolor: "#E6EAF0",
  zerolinecolor: "#B4BDC9",
  automargin: true,
  fixedrange: true,
  ...more,
});

const layout = (more) => ({
  font: { family: getComputedStyle(document.body).fontFamily, color: "#1F2933", size: 13 },
  margin: { t: 10, r: 20, b: 40, l: 60 },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  ...more,
});

export function drawTargets(element, weeks, outside, lines, unit) {
  let location = -1;
  const traces = lines.map(({ name, values, trigger }) => ({
    name: asText(name),
    x: weeks,
    y: values,
    mode: "lines",
    line: {
      color: COLOURS[(location += trigger ? 0 : 1) % COLOURS.length],
      dash: trigger ? "dot" : "solid",
    },
  }));
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 } };
  const shapes = [
    [weeks[0], weeks[outside.indexOf(false)]],
    [weeks[outside.lastIndexOf(false)], weeks.at(-1)],
  ].map(([x0, x1]) => ({ ...shade, x0, x1, fillcolor: "#EEF2F7" }));
  const dated = typeof weeks[0] === "string";
  const few = lines.length <= MOST_IN_LEGEND;
  const look = layout({
    xaxis: axis(dated ? "Week starting" : "Week", { hoverformat: dated ? "%-d %b %Y" : "d" }),
    yaxis: axis(unit, { rangemode: "tozero", tickformat: ",~r", hoverformat: ",.1f" }),
    hovermode: few ? "x unified" : "closest",
    showlegend: few,
    shapes,
  });
  Plotly.newPlot(element, traces, look, OPTIONS);
}

export function drawFrontier(element, curve, offers, pick) {
  const points = (some, more) => ({
    x: some.map(({ service }) => service),
    y: some.map(({ cost }) => cost),
    mode: "markers",
    hovertemplate: "%{x:.1%} service for %{y:,.0f}<extra></extra>",
    ...more,
  });
  const others = offers.filter((offer) => !offer.chosen);
  const services = offers.map(({ service }) => service);
  const [least, most] = [Math.min(...services), Math.max(...services)];
  const inView = curve.filter(({ service }) => service >= least && service <= most);
  const line = { mode: "lines", line: { color: COLOURS[0] } };
  const traces = [
    points(inView, { ...line, name: "Frontier", hovertemplate: null, hoverinfo: "skip" }),
    points(others, { name: "Click to plan", marker: { color: COLOURS[0], size: 10 } }),
    points(
      offers.filter((offer) => offer.chosen),
      { name: "This plan", marker: { color: COLOURS[1], size: 15, symbol: "diamond" } },
    ),
  ];
  const look = layout({
    xaxis: axis("Service", { tickformat: ".1~%" }),
    yaxis: axis("Total cost", { tickformat: ",~r" }),
    hovermode: "closest",
  });
  Plotly.newPlot(element, traces, look, OPTIONS);
  element.on("plotly_click", ({ points: [{ curveNumber, pointIndex }] }) => {
    if (curveNumber === 1) pick(others[pointIndex]);
  });
}

export function drawCurve(element, points, key, label) {
  const trace = {
    x: points.map(({ service }) => service),
    y: points.map((point) => point[key]),
    mode: "lines",
    line: { color: COLOURS[0] },
    hovertemplate: "%{x:.1%} service for %{y:,.0f}<extra></extra>",
  };
  const look = layout({
    xaxis: axis("Service", { tickformat: ".1~%" }),
    yaxis: axis(label, { tickformat: ",~r" }),
    hovermode: "x",
  });
  Plotly.newPlot(element, [trace], look, OPTIONS);
}

/** `shown` is how many of the rule's first points to draw. */
export function drawRule(element, { service, cost, curves }, shown) {
  const near = curves.slice(0, shown);
  const hovertemplate = "%{text} weeks: %{x:.1%} for %{y:,.3~r} a unit<extra></extra>";
  const curve = (name, prefix, line) => ({
    name,
    x: near.map((point) => point[`${prefix}service`]),
    y: near.map((point) => point[`${prefix}cost`]),
    text: near.map((point) => point.weeks_of_supply),
    mode: "lines",
    line,
    hovertemplate,
  });
  const marker = { color: COLOURS[1], size: 15, symbol: "diamond" };
  const traces = [
    curve("Weeks of supply", "", { color: COLOURS[0] }),
    curve("The same, on the corrected forecast", "corrected_", { color: COLOURS[2], dash: "dash" }),
    { name: "The plans", x: [service], y: [cost], mode: "markers", marker, hoverinfo: "name" },
  ];
  const look = layout({
    xaxis: axis("Units filled", { tickformat: ".1~%" }),
    yaxis: axis("Cost per unit", { tickformat: ",~r" }),
    hovermode: "closest",
  });
  Plotly.newPlot(element, traces, look, OPTIONS);
}
