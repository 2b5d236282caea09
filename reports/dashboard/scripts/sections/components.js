// What the combined ratio is made of, and where it is earned: by partner and by cover.

const MOST_BARS = 15;
const firstOf = (most, count) =>
  count > most && t("The {most:whole} largest of {count:whole}.", { most, count });
const componentColumns = () => [
  column("loss", t("Claims"), "percent", { colour: PALETTE[0] }),
  column(
    "commissionRatio",
    chosen.net ? t("Commission, less the reinsurer's") : t("Commission"),
    "percent",
    { colour: PALETTE[1] },
  ),
  column("expenseRatio", t("Expenses"), "percent", { colour: "#b9c3ce" }),
  column("profitShareRatio", t("Profit share"), "percent", { colour: PALETTE[2] }),
];

function componentsChart(level, rows, control) {
  const groups = figuresBy(rows, level.key).filter((group) => group.combined !== null);
  const named = groups
    .slice(0, MOST_BARS)
    .map((group) => ({ ...group, name: nameAt(level, group.name) }));
  return chart({
    id: "components",
    kind: "bar",
    half: false,
    controls: [control],
    empty: noData(t("No premium is earned in this period.")),
    title: t("What the combined ratio is made of"),
    note: sentences(
      t("As shares of earned premium, the largest premium first."),
      firstOf(MOST_BARS, groups.length),
    ),
    rows: groups.length > 1 ? [{ name: t("All together"), ...figures(rows) }, ...named] : named,
    columns: [
      column("name", level.label),
      ...componentColumns(),
      aside("combined", t("Combined ratio"), "percent"),
    ],
    total: "combined",
    references: thresholds(),
  });
}

function heatCell(values, { combined, status, premium } = {}) {
  if (!status) return element("td.heat.none", {}, "–");
  const tone = toneOf(status);
  const far =
    combined > Math.max(1, data.close.unacceptable) || combined < data.close.profitable - 0.2;
  return element(
    `td.heat.${tone}${far ? ".far" : ""}`,
    { "data-value": combined, title: show(status, "code") },
    linkTo(
      values,
      `${tone === "good" ? "" : `${TONES[tone].symbol} `}${show(combined, "percent")}`,
      element("small", {}, show(premium, "short")),
    ),
  );
}

// Partners by cover or, on a partner's page, its schemes.
function heatMap(flows, level) {
  const covers = figuresBy(flows, "cover").map((cover) => cover.name);
  const rows = figuresBy(flows, level).map((owner) => {
    const cells = Object.fromEntries([
      ...figuresBy(owner.rows, "cover").map((c) => [c.name, c]),
      ["all", owner],
    ]);
    return {
      name: owner.name,
      cells,
      ...Object.fromEntries(Object.entries(cells).map(([key, c]) => [key, c.combined])),
    };
  });
  const heat = (key, label) =>
    column(key, label, "percent", {
      cell: (row) =>
        heatCell({ [level]: row.name, ...(key !== "all" && { cover: key }) }, row.cells[key]),
    });
  const [low, high] = thresholds().map((line) => line.label);
  return table({
    id: "heat-map",
    title:
      level === "partner"
        ? t("Combined ratio by partner and cover")
        : t("Combined ratio by scheme and cover"),
    empty: noData(),
    rows,
    note: t(
      "Blue is under {low}, ◆ between {low} and {high}, ▲ above {high}; dark orange loses money. Earned premium is under each ratio: a small one swings by chance.",
      { low, high },
    ),
    columns: [
      linkColumn(level, "name"),
      ...covers.map((cover) => heat(cover, show(cover, "code"))),
      heat("all", t("All covers")),
    ],
  });
}

const componentsSection = {
  id: "partners-and-covers",
  title: t("Partners and covers"),
  isShown: () => !chosen.filters.has("scheme_id"),
  build(redraw) {
    const flows = inPeriod();
    const below = chosen.filters.has("partner") ? "scheme_id" : "partner";
    const levels = [...new Set([below, "cover", "country", "product", "loan_type", "scheme_id"])];
    const [key, control] = pick(
      t("Level"),
      levels.map((one) => [one, filterOn(one).by]),
      redraw,
    );
    const level = filterOn(key);
    return {
      heading: below === "scheme_id" ? t("Schemes and covers") : null,
      lead: periodAndSide(),
      cards: [
        componentsChart(level, flows, control),
        heatMap(flows, below),
        table({
          id: "breakdown",
          title: t("Figures by {level}", { level: level.label.toLowerCase() }),
          empty: noData(),
          rows: figuresBy(flows, key),
          columns: [linkColumn(key, "name"), ...FIGURE_COLUMNS],
        }),
      ],
    };
  },
};
