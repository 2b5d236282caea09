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
    ...spec,
    kind: "bar",
    rows,
    empty: "There is no exposure to study.",
    height: Math.max(340, 60 + 20 * rows.length),
    scale: { range: [-0.03 * top, 1.05 * top] },
    references: [{ value: 1, label: "As expected" }],
    columns: [
      label,
      column("actual_to_expected", "Actual over expected", "percent", {
        mark: "dots",
        band: ["lower_95", "upper_95"],
        colourOf: (row) =>
          row.lower_95 > 1 ? COLOURS.bad : row.upper_95 < 1 ? COLOURS.good : "#8793a1",
      }),
      aside("actual_count", "Actual", "whole"),
      aside("expected_count", "Expected", "decimal"),
    ],
  });
}

const experienceSection = {
  title: "Experience",
  build(redraw) {
    const cover = chosen.filters.get("cover");
    const studied = data.experience.filter(
      (row) => row.expected_count > 0 && [cover ?? row.risk, "lapse"].includes(row.risk),
    );
    const totals = studied.filter((row) => row.dimension === "total");
    totals.sort(
      (a, b) => (a.risk === "lapse") - (b.risk === "lapse") || b.actual_count - a.actual_count,
    );
    const [risk, risks] = pick("Risk", codes(distinct(totals, "risk")), redraw);
    const cuts = studied.filter((row) => row.risk === risk && row.dimension !== "total");
    const names = distinct(cuts, "dimension")
      .sort()
      .map((name) => [name, `By ${name.replaceAll("_", " ")}`]);
    const [dimension, dimensions] = pick("Dimension", names, redraw);
    const categories = cuts
      .filter((row) => row.dimension === dimension)
      .sort((a, b) => b.expected_count - a.expected_count);
    const largest =
      categories.length > MOST_CATEGORIES
        ? ` The ${MOST_CATEGORIES} largest of ${categories.length}.`
        : "";
    return {
      lead:
        "What happened, over what the standard assumptions expected, with a 95% interval. " +
        "Where the interval misses 100% the difference is unlikely to be chance, and the point is coloured.",
      scope: unfollowed("These figures are", ["cover", "net"]),
      cards: [
        intervalsChart(
          {
            id: "experience",
            title: "Each risk",
            note: "By number of claims or lapses. A long interval may run off the chart.",
          },
          column("risk", "Risk", "code"),
          totals,
        ),
        intervalsChart(
          {
            id: "experience-in-detail",
            title: "In detail",
            note: `A wide interval means little exposure.${largest}`,
            controls: [risks, dimensions],
          },
          column("category", show(dimension ?? "category", "code")),
          categories.slice(0, MOST_CATEGORIES).sort((a, b) => a.sort_order - b.sort_order),
        ),
      ],
    };
  },
};
