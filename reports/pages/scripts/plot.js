// Plotly in the house style: axes, reference lines, legends and drawing.

const PALETTE = [];
const COLOURS = {
  ink: "#16222f",
  muted: "#566474",
  grid: "#e9edf2",
  good: "#2b76b5",
  watch: "#e09f3e",
  bad: "#b8480f",
};
const TICKS = {
  whole: "~s",
  signed: "+~s",
  percent: ".3~%",
  change: "+.3~%",
  rate: ".4~%",
  plain: "d",
  decimal: "~g",
};

// Plotly reads a little HTML in its labels.
const literal = (text) =>
  String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const clipped = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const isNarrow = () => innerWidth < 600;

function valueAxis(format, more = {}) {
  return {
    tickformat: TICKS[format],
    gridcolor: COLOURS.grid,
    zerolinecolor: "#9aa7b5",
    nticks: 7,
    ...more,
  };
}

// Categories sit at 0, 1, 2..., so that labels that look alike or like numbers stay apart.
function categoryAxis(labels, most = labels.length, more = {}) {
  const step = Math.ceil(labels.length / most);
  const tickvals = labels.map((_, i) => i).filter((i) => i % step === 0);
  const ticktext = tickvals.map((i) => literal(clipped(labels[i], isNarrow() ? 18 : 30)));
  return {
    tickvals,
    ticktext,
    showgrid: false,
    zeroline: false,
    range: [-0.6, labels.length - 0.4],
    ...more,
  };
}

// A line across the chart at `value` of `axis`. Its label goes on the `side` given.
function referenceLine(axis, { value, label, colour = COLOURS.muted, side = 1 }) {
  const other = axis === "x" ? "y" : "x";
  const across = { [`${other}ref`]: "paper" };
  const anchors =
    axis === "x"
      ? { xanchor: side > 0 ? "left" : "right", yanchor: "bottom" }
      : { xanchor: "left", yanchor: side > 0 ? "bottom" : "top", yshift: -5 * side };
  return {
    shape: {
      type: "line",
      ...across,
      [`${axis}0`]: value,
      [`${axis}1`]: value,
      [`${other}0`]: 0,
      [`${other}1`]: 1,
      line: { color: colour, width: 1, dash: "4px,3px" },
    },
    annotation: {
      ...across,
      ...anchors,
      [axis]: value,
      [other]: 1,
      text: literal(label ?? ""),
      showarrow: false,
      font: { size: 11, color: colour },
    },
  };
}

function legend(entries) {
  if (entries.length < 2) return null;
  const entry = ({ label, colour, mark, dash, symbol }) => {
    const style = `--colour:${colour};--dash:${{ dash: "dashed", dot: "dotted" }[dash] ?? "solid"}`;
    return element("span", {}, element(`i.${mark}.${symbol ?? "filled"}`, { style }), label);
  };
  return element("p.legend", {}, entries.map(entry));
}

// An element that `drawPlots` fills once it is on the page and has a width.
function plot(
  title,
  traces,
  { xaxis, yaxis, height = 300, references = [], labels = [], ...more },
) {
  const font = {
    family: getComputedStyle(document.body).fontFamily,
    size: 12,
    color: COLOURS.muted,
  };
  const axis = (own) => ({ automargin: true, fixedrange: true, ticklabelstandoff: 6, ...own });
  const node = element("div.plot", {
    role: "img",
    "aria-label": title,
    style: `height:${height}px`,
  });
  node.figure = {
    data: traces,
    layout: {
      height,
      font,
      xaxis: axis(xaxis),
      yaxis: axis(yaxis),
      separators: LANGUAGE === "fr" ? ",\u202f" : ".,",
      showlegend: false,
      dragmode: false,
      margin: { t: 18, r: labels.length ? 56 : references.length ? 36 : 12, b: 24, l: 12 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      bargap: 0.35,
      hovermode: "closest",
      hoverlabel: {
        bgcolor: "#fff",
        bordercolor: "#9aa7b5",
        font: { ...font, color: COLOURS.ink },
        align: "left",
      },
      shapes: references.map((line) => line.shape),
      annotations: [...references.map((line) => line.annotation), ...labels],
      ...more,
    },
    config: { displayModeBar: false, responsive: true },
  };
  return node;
}

// Plotly writes 95% and 2M in every language.
function spaceUnits(node) {
  for (const letter of "xy") {
    if (!node.figure.layout[`${letter}axis`].tickformat) continue;
    for (const tick of node.querySelectorAll(`.${letter}tick text`))
      tick.textContent = tick.textContent
        .replace(/(?<=\d)(?=[%kMG]$)/, "\u202f")
        .replace("G", "Md");
  }
}

async function drawPlots(parent) {
  await Promise.all(
    [...parent.querySelectorAll(".plot:empty")].map(async (node) => {
      await Plotly.newPlot(node, node.figure);
      const finish = () => {
        if (LANGUAGE === "fr") spaceUnits(node);
        // With a view box, the print style can scale a chart that was drawn for the screen.
        for (const svg of node.querySelectorAll(".main-svg")) {
          svg.setAttribute(
            "viewBox",
            `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`,
          );
        }
      };
      finish();
      node.on?.("plotly_afterplot", finish);
    }),
  );
}
