// Ratios and premium over time, with actual, run-off and new business told apart.

const BASES = [
  { key: "actual", label: "Actual", dash: "solid" },
  { key: "run_off", label: "Run-off", dash: "dash" },
  { key: "new_business", label: "New business", dash: "dot" },
];
const basisColumns = (format) => BASES.map((basis) => ({ ...basis, format }));
// Past months that are mostly IBNR are drawn as hollow dots, and not as the solid line.
const MOSTLY_IBNR = {
  key: "estimate",
  label: "Mostly unreported",
  format: "percent",
  mark: "dots",
  symbol: "circle-open",
  size: 9,
};

const monthNumber = (later) => 12 * data.close.year + Number(data.close.month.slice(5)) - 1 + later;
const yearOf = (row) => Math.floor(monthNumber(row.first) / 12);

function monthName(later) {
  const number = monthNumber(later);
  return show(`${Math.floor(number / 12)}-${String((number % 12) + 1).padStart(2, "0")}`, "month");
}

// A row for each point in time, with `measure` on each basis.
function overTime(groups, label, measure) {
  const times = [...groups.keys()];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  return Array.from({ length: times.length && last - first + 1 }, (_, i) => {
    const rows = groups.get(first + i) ?? [];
    const past = rows.filter((row) => row.basis === "actual");
    const isEstimate = measure !== "premium" && sum(past, "ibnr") > sum(past, "claims_incurred") / 2;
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
  title: "Ratios over time",
  name: "Ratios",
  build(redraw) {
    const [measure, control] = pick(
      "Ratio",
      [
        ["combined", "Combined ratio"],
        ["loss", "Loss ratio"],
      ],
      redraw,
    );
    const name = measure === "loss" ? "Loss ratio" : "Combined ratio";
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
      lead:
        "Actual months count claims by their date, with an estimate for those not yet reported. " +
        "Run-off is the future of covers already sold, and new business that of planned sales.",
      cards: [
        chart({
          ...lines,
          id: "by-month",
          half: false,
          controls: [control],
          title: `${name} ${step === 1 ? "by month" : `over each ${step} months`}`,
          note: `Two years back and one ahead, ${side()}. A single large claim can move a month.`,
          rows: recentPoints(measure),
          columns: axis(step === 1 ? "Month" : `${step} months to`, "percent"),
        }),
        chart({
          ...lines,
          id: "by-year",
          title: `${name} by year`,
          note: "The year of a close before December has both actual and projected months.",
          rows: overTime(years, String, measure),
          columns: axis("Year", "percent"),
        }),
        chart({
          id: "premium-by-year",
          kind: "stacked",
          title: "Earned premium by year",
          empty: noData(),
          note: `In ${data.close.currency}, ${side()}.`,
          rows: overTime(years, String, "premium"),
          columns: axis("Year", "whole"),
        }),
        table({
          id: "years",
          title: "Years in figures",
          empty: noData(),
          note: "Actual, run-off and new business together.",
          rows: [...years]
            .map(([year, rows]) => ({ year, ...figures(rows) }))
            .sort((a, b) => a.year - b.year),
          columns: [column("year", "Year"), ...FIGURE_COLUMNS],
        }),
      ],
    };
  },
};
