// Ratios and premium over time, with actual, run-off and new business told apart.

const BASES = [
  { key: "actual", label: t("Actual"), dash: "solid" },
  { key: "run_off", label: t("Run-off"), dash: "dash" },
  { key: "new_business", label: t("New business"), dash: "dot" },
];
const basisColumns = (format) => BASES.map((basis) => ({ ...basis, format }));
// Past months that are mostly IBNR are drawn as hollow dots, and not as the solid line.
const MOSTLY_IBNR = {
  key: "estimate",
  label: t("Mostly unreported"),
  format: "percent",
  mark: "dots",
  symbol: "circle-open",
  size: 9,
};

// A row for each point in time, with `measure` on each basis.
function overTime(groups, label, measure) {
  const times = [...groups.keys()];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  return Array.from({ length: times.length && last - first + 1 }, (_, i) => {
    const rows = groups.get(first + i) ?? [];
    const past = rows.filter((row) => row.basis === "actual");
    const isEstimate =
      measure !== "premium" && sum(past, "ibnr") > sum(past, "claims_incurred") / 2;
    const bases = groupBy(rows, (row) =>
      isEstimate && row.basis === "actual" ? MOSTLY_IBNR.key : row.basis,
    );
    const values = [...bases].map(([basis, rows]) => [basis, figures(rows)[measure]]);
    return { when: label(first + i), ...Object.fromEntries(values) };
  });
}

function recentPoints(measure) {
  const {
    months: [first, last],
    monthsPerPoint: step,
  } = data.close;
  const groups = groupBy(inPeriod({ first, last }), (row) =>
    Math.floor((row.first - first) / step),
  );
  return overTime(groups, (point) => monthName(first + (point + 1) * step - 1), measure);
}

const ratiosSection = {
  id: "ratios",
  title: t("Ratios over time"),
  name: t("Ratios"),
  build(redraw) {
    const [measure, control] = pick(
      t("Ratio"),
      [
        ["combined", t("Combined ratio")],
        ["loss", t("Loss ratio")],
      ],
      redraw,
    );
    const name = measure === "loss" ? t("Loss ratio") : t("Combined ratio");
    const years = groupBy(kept.flows, yearOf);
    const step = data.close.monthsPerPoint;
    const lines = {
      kind: "line",
      empty: noData(),
      references: measure === "loss" ? [] : thresholds(),
    };
    const axis = (label, format) => [
      column("when", label),
      ...basisColumns(format),
      ...(format === "percent" ? [{ ...MOSTLY_IBNR, colour: PALETTE[0] }] : []),
    ];
    return {
      lead: t(
        "Actual months count claims by their date, with an estimate for those not yet reported. Run-off is the future of covers already sold, and new business that of planned sales.",
      ),
      cards: [
        chart({
          ...lines,
          id: "by-month",
          half: false,
          controls: [control],
          title:
            step === 1
              ? t("{name} by month", { name })
              : t("{name} over each {step} months", { name, step }),
          note: t("Two years back and one ahead, {side}. A single large claim can move a month.", {
            side: side(),
          }),
          rows: recentPoints(measure),
          columns: axis(step === 1 ? t("Month") : t("{step} months to", { step }), "percent"),
        }),
        chart({
          ...lines,
          id: "by-year",
          title: t("{name} by year", { name }),
          note: t("A year that is under way has both actual and projected months."),
          rows: overTime(years, yearLabel, measure),
          columns: axis(yearHeading(), "percent"),
        }),
        chart({
          id: "premium-by-year",
          kind: "stacked",
          title: t("Earned premium by year"),
          empty: noData(),
          note: t("In {currency}, {side}.", { ...data.close, side: side() }),
          rows: overTime(years, yearLabel, "premium"),
          columns: axis(yearHeading(), "whole"),
        }),
        table({
          id: "years",
          title: t("Years in figures"),
          empty: noData(),
          note: t("Actual, run-off and new business together."),
          rows: [...years]
            .sort(([a], [b]) => a - b)
            .map(([year, rows]) => ({ year: yearLabel(year), ...figures(rows) })),
          columns: [column("year", yearHeading()), ...FIGURE_COLUMNS],
        }),
        accountingTable(),
      ],
    };
  },
};
