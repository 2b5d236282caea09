// The book's own mortality and continuance curves.

function mortalityChart(redraw) {
  const loans = (type) => ({ all: t("All loans"), none: t("No loan") })[type] ?? show(type, "code");
  const name = (row) =>
    `${row.sex === "M" ? t("Men") : t("Women")}, ${loans(row.loan_type).toLowerCase()}`;
  const loanType = chosen.filters.get("loan_type");
  const tables = data.mortality_validation.filter(
    (row) => row.loan_type === (loanType ?? row.loan_type),
  );
  const [table, control] = pick(
    t("Mortality table"),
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
    title: t("Mortality by age"),
    controls: [control],
    height: 340,
    note:
      table &&
      sentences(
        t("Yearly rate, logarithmic scale. {deaths:whole} {deaths:death|deaths}.", table),
        table.method === "factor" &&
          t("They are so few that the fit only scales the standard table."),
      ),
    empty: t("There are no deaths to fit a table to."),
    rows: rates.length ? rows : [],
    scale: { type: "log", range, tickvals },
    columns: [
      column("age", t("Age"), "plain"),
      column("crude_q", t("Observed, with its 95% interval"), "rate", {
        mark: "dots",
        band: ["crude_q_lower", "crude_q_upper"],
        colour: "#8793a1",
      }),
      column("q", t("Fitted"), "rate", { colour: PALETTE[0], dash: "solid" }),
      column("current_q", t("Standard"), "rate", { colour: PALETTE[2], dash: "dash" }),
    ],
  });
}

function continuanceChart(redraw) {
  const name = (row) =>
    row.entry_age_from === null
      ? t("{cover:code}, all ages", row)
      : t("{cover:code}, ages from {entry_age_from}", row);
  const curves = groupBy(
    data.continuance.filter(agrees).sort((a, b) => a.entry_age_from - b.entry_age_from),
    name,
  );
  const [curve, control] = pick(
    t("Continuance curve"),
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
    title: t("How long claims last"),
    controls: [control],
    height: 340,
    note: t("Share still on claim, of those that passed the deferred period."),
    empty: data.continuance.length
      ? noData()
      : t("There are too few claims with a monthly benefit to draw a curve."),
    rows: rows.sort((a, b) => a.duration_days - b.duration_days),
    scale: { range: [0, 1.03] },
    columns: [
      column("duration_days", t("Days since the event"), "plain"),
      column("survival", t("Observed, with its 95% interval"), "percent", {
        band: ["lower", "upper"],
        shape: "hv",
      }),
      column("smoothed_survival", t("Smoothed"), "percent", { colour: PALETTE[2], dash: "dash" }),
      aside("at_risk", t("Claims observed"), "whole"),
    ],
  });
}

const curvesSection = {
  id: "curves",
  title: t("Mortality and continuance"),
  name: t("Curves"),
  build: (redraw) => ({
    lead: t("The tables that the book's own claims support."),
    scope: sentences(
      unfollowed(t("Mortality"), ["loan_type", "net"]),
      unfollowed(t("Continuance"), ["cover", "net"]),
    ),
    cards: [mortalityChart(redraw), continuanceChart(redraw)],
  }),
};
