// Actual claims and lapses over those expected, with their intervals.

const MOST_CATEGORIES = 20;

function intervalsChart(spec, label, rows) {
  // A thin category's interval must not flatten the others.
  const solid = rows.filter((row) => row.expected_count >= 3);
  const top = Math.max(
    2,
    ...solid.map((row) => row.upper_95),
    ...rows.map((row) => Math.min(row.actual_to_expected, 6)),
  );
  return chart({
    kind: "bar",
    rows,
    empty: t("There is no exposure to study."),
    height: Math.max(340, 60 + 20 * rows.length),
    ...spec,
    scale: { range: [-0.03 * top, 1.05 * top] },
    references: [{ value: 1, label: t("As expected") }],
    columns: [
      label,
      column("actual_to_expected", t("Actual over expected"), "percent", {
        mark: "dots",
        band: ["lower_95", "upper_95"],
        colourOf: (row) =>
          row.lower_95 > 1 ? COLOURS.bad : row.upper_95 < 1 ? COLOURS.good : "#8793a1",
      }),
      aside("actual_count", t("Actual"), "whole"),
      aside("expected_count", t("Expected"), "decimal"),
    ],
  });
}

// The rows of `experience` for the cover chosen, and for lapses. None is of a partner left out.
function studied() {
  const cover = chosen.filters.get("cover");
  const isOwn = ({ dimension, category }) =>
    !isNarrowed() ||
    (dimension === "scheme"
      ? kept.schemes.has(category)
      : dimension !== "partner" || kept.partners.has(marked(category)));
  return data.experience.filter(
    (row) =>
      row.expected_count > 0 && [cover ?? row.risk, "lapse"].includes(row.risk) && isOwn(row),
  );
}

const experienceSection = {
  id: "experience",
  title: t("Experience"),
  build(redraw) {
    const rows = studied();
    const totals = rows.filter((row) => row.dimension === "total");
    totals.sort(
      (a, b) => (a.risk === "lapse") - (b.risk === "lapse") || b.actual_count - a.actual_count,
    );
    const [risk, risks] = pick(t("Risk"), codes(distinct(totals, "risk")), redraw);
    const cuts = rows.filter((row) => row.risk === risk && row.dimension !== "total");
    const names = distinct(cuts, "dimension")
      .sort()
      .map((name) => [name, t("By {dimension}", { dimension: show(name, "code").toLowerCase() })]);
    const [dimension, dimensions] = pick(t("Dimension"), names, redraw);
    const categories = cuts
      .filter((row) => row.dimension === dimension)
      .sort((a, b) => b.expected_count - a.expected_count);
    return {
      lead: t(
        "What happened, over what the standard assumptions expected, with a 95% interval. Where the interval misses 100% the difference is unlikely to be chance, and the point is coloured.",
      ),
      scope: theseFigures(["cover", "net"]),
      cards: [
        intervalsChart(
          {
            id: "experience",
            title: t("Each risk"),
            note: t("By number of claims or lapses. A long interval may run off the chart."),
          },
          column("risk", t("Risk"), "code"),
          totals,
        ),
        intervalsChart(
          {
            id: "experience-in-detail",
            title: t("In detail"),
            note: sentences(
              t("A wide interval means little exposure."),
              firstOf(MOST_CATEGORIES, categories.length),
            ),
            controls: [risks, dimensions],
          },
          column(
            "category",
            show(dimension, "code"),
            ["smoker", "loan_type"].includes(dimension) ? "code" : "text",
          ),
          categories.slice(0, MOST_CATEGORIES).sort((a, b) => a.sort_order - b.sort_order),
        ),
      ],
    };
  },
};
