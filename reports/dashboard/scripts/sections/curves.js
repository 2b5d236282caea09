// The book's own mortality and continuance curves.

function mortalityChart(redraw) {
  const name = (row) =>
    `${row.sex === "M" ? "Men" : "Women"}, ${{ all: "all loans", none: "no loan" }[row.loan_type] ?? row.loan_type}`;
  const loanType = chosen.filters.get("loan_type");
  const tables = data.mortality_validation.filter(
    (row) => row.loan_type === (loanType ?? row.loan_type),
  );
  const [table, control] = pick(
    "Mortality table",
    tables.sort((a, b) => b.deaths - a.deaths).map((row) => [row, name(row)]),
    redraw,
  );
  const ages = data.mortality
    .filter((row) => table && name(row) === name(table))
    .sort((a, b) => a.age - b.age);
  const died = ages.filter((row) => row.deaths > 0).map((row) => row.age);
  const [youngest, oldest] = [Math.min(20, ...died), Math.max(70, ...died)];
  // No death is no point on a logarithmic scale.
  const rows = ages
    .filter(({ age }) => age >= youngest && age <= oldest)
    .map((row) => ({ ...row, crude_q: row.crude_q || null }));
  const rates = rows
    .flatMap((row) => [row.q, row.current_q, row.crude_q])
    .filter((rate) => rate > 0);
  // One death at an age with almost no exposure must not flatten the curves.
  const top = Math.min(
    Math.max(...rates),
    3 * Math.max(...rows.flatMap((row) => [row.q, row.current_q])),
  );
  const range = [Math.log10(Math.min(...rates)) - 0.2, Math.log10(top) + 0.15];
  const tickvals = [-5, -4, -3, -2, -1].flatMap((power) => [10 ** power, 3 * 10 ** power]);
  return chart({
    id: "mortality",
    kind: "line",
    title: "Mortality by age",
    controls: [control],
    height: 340,
    note:
      table &&
      `Yearly rate, logarithmic scale. ${counted(table.deaths, "death")}${table.method === "factor" ? ": so few that the fit only scales the standard table" : ""}.`,
    empty: "There are no deaths to fit a table to.",
    rows: rates.length ? rows : [],
    scale: { type: "log", range, tickvals },
    columns: [
      column("age", "Age", "plain"),
      column("crude_q", "Observed, with its 95% interval", "rate", {
        mark: "dots",
        band: ["crude_q_lower", "crude_q_upper"],
        colour: "#8793a1",
      }),
      column("q", "Fitted", "rate", { colour: PALETTE[0], dash: "solid" }),
      column("current_q", "Standard", "rate", { colour: PALETTE[2], dash: "dash" }),
    ],
  });
}

function continuanceChart(redraw) {
  const name = (row) =>
    `${show(row.cover, "code")}, ${row.entry_age_from === null ? "all ages" : `ages from ${row.entry_age_from}`}`;
  const curves = groupBy(
    data.continuance.filter(agrees).sort((a, b) => a.entry_age_from - b.entry_age_from),
    name,
  );
  const [curve, control] = pick(
    "Continuance curve",
    [...curves.keys()].map((one) => [one, one]),
    redraw,
  );
  const rows = (curves.get(curve) ?? []).map((row) => ({
    ...row,
    lower: Math.max(0, row.survival - 1.96 * row.std_error),
    upper: Math.min(1, row.survival + 1.96 * row.std_error),
  }));
  return chart({
    id: "continuance",
    kind: "line",
    title: "How long claims last",
    controls: [control],
    height: 340,
    note: "Share still on claim, of those that passed the deferred period.",
    empty: data.continuance.length
      ? noData()
      : "There are too few claims with a monthly benefit to draw a curve.",
    rows: rows.sort((a, b) => a.duration_days - b.duration_days),
    scale: { range: [0, 1.03] },
    columns: [
      column("duration_days", "Days since the event", "plain"),
      column("survival", "Observed, with its 95% interval", "percent", {
        band: ["lower", "upper"],
        shape: "hv",
      }),
      column("smoothed_survival", "Smoothed", "percent", { colour: PALETTE[2], dash: "dash" }),
      aside("at_risk", "Claims observed", "whole"),
    ],
  });
}

const curvesSection = {
  title: "Mortality and continuance",
  name: "Curves",
  build: (redraw) => ({
    lead: "The tables that the book's own claims support.",
    scope: [
      unfollowed("Mortality is", ["loan_type", "net"]),
      unfollowed("Continuance is", ["cover", "net"]),
    ]
      .join(" ")
      .trim(),
    cards: [mortalityChart(redraw), continuanceChart(redraw)],
  }),
};
