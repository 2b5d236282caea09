// What the combined ratio is made of, and where it is earned: by partner and by cover.

const MOST_BARS = 15;
const componentColumns = () => [
  column("loss", "Claims", "percent", { colour: PALETTE[0] }),
  column(
    "commissionRatio",
    chosen.net ? "Commission, less the reinsurer's" : "Commission",
    "percent",
    { colour: PALETTE[1] },
  ),
  column("expenseRatio", "Expenses", "percent", { colour: "#b9c3ce" }),
  column("profitShareRatio", "Profit share", "percent", { colour: PALETTE[2] }),
];

function componentsChart(level, rows, control) {
  const groups = figuresBy(rows, level.key).filter((group) => group.combined !== null);
  const named = groups
    .slice(0, MOST_BARS)
    .map((group) => ({ ...group, name: show(group.name, level.format) || "None" }));
  return chart({
    id: "components",
    kind: "bar",
    half: false,
    controls: [control],
    empty: noData("No premium is earned in this period."),
    title: "What the combined ratio is made of",
    note: `As shares of earned premium, the largest premium first${groups.length > MOST_BARS ? `: the first ${MOST_BARS} of ${groups.length}` : ""}.`,
    rows: groups.length > 1 ? [{ name: "All together", ...figures(rows) }, ...named] : named,
    columns: [
      column("name", level.label),
      ...componentColumns(),
      aside("combined", "Combined ratio", "percent"),
    ],
    total: "combined",
    references: thresholds(),
  });
}

function heatCell({ combined, status, premium } = {}) {
  if (!status) return element("td.heat.none", {}, "–");
  const tone = toneOf(status);
  const far =
    combined > Math.max(1, data.close.unacceptable) || combined < data.close.profitable - 0.2;
  return element(
    `td.heat.${tone}${far ? ".far" : ""}`,
    { "data-value": combined, title: show(status, "code") },
    `${tone === "good" ? "" : `${TONES[tone].symbol} `}${show(combined, "percent")}`,
    element("small", {}, show(premium, "short")),
  );
}

function heatMap(flows) {
  const covers = figuresBy(flows, "cover").map((cover) => cover.name);
  const rows = figuresBy(flows, "partner").map((partner) => {
    const cells = Object.fromEntries([
      ...figuresBy(partner.rows, "cover").map((c) => [c.name, c]),
      ["all", partner],
    ]);
    return {
      name: partner.name,
      cells,
      ...Object.fromEntries(Object.entries(cells).map(([key, c]) => [key, c.combined])),
    };
  });
  const heat = (key, label) =>
    column(key, label, "percent", { cell: (row) => heatCell(row.cells[key]) });
  const [low, high] = thresholds().map((line) => line.label);
  return table({
    id: "heat-map",
    title: "Combined ratio by partner and cover",
    empty: noData(),
    rows,
    note: `Blue is under ${low}, ◆ between ${low} and ${high}, ▲ above ${high}; dark orange loses money. Earned premium is under each ratio: a small one swings by chance.`,
    columns: [
      column("name", "Partner"),
      ...covers.map((cover) => heat(cover, show(cover, "code"))),
      heat("all", "All covers"),
    ],
  });
}

const componentsSection = {
  title: "Partners and covers",
  build(redraw) {
    const flows = inPeriod();
    const levels = [
      FILTERS[1],
      FILTERS[3],
      FILTERS[0],
      FILTERS[2],
      FILTERS[4],
      { key: "scheme_id", label: "Scheme" },
    ];
    const [key, control] = pick(
      "Level",
      levels.map((one) => [one.key, `By ${one.label.toLowerCase()}`]),
      redraw,
    );
    const level = levels.find((one) => one.key === key);
    return {
      lead: `${period().label}, ${side()}.`,
      cards: [
        componentsChart(level, flows, control),
        heatMap(flows),
        table({
          id: "breakdown",
          title: `Figures by ${level.label.toLowerCase()}`,
          empty: noData(),
          rows: figuresBy(flows, key),
          columns: [column("name", level.label, level.format), ...FIGURE_COLUMNS],
        }),
      ],
    };
  },
};
