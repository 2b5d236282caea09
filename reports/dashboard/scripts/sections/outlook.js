// How sure the figures are: 90% ranges, and how earlier closes' forecasts and reserves turned out.

const OUTLOOK_PERIODS = { year: "year", coming: "next_12_months" };

// The row of `outlook` for what is chosen. There is one for the book, a partner or a scheme, gross.
function rangeOf(name = chosen.period) {
  const isAllOf = (row) => (segment, i) =>
    kept.segments[i] ===
    ((row.partner ?? segment.partner) === segment.partner &&
      (row.scheme_id ?? segment.scheme_id) === segment.scheme_id);
  return data.outlook.find(
    (row) =>
      !chosen.net &&
      row.period === OUTLOOK_PERIODS[name] &&
      row.combined_ratio_p05 !== null &&
      data.segments.every(isAllOf(row)),
  );
}

const between = (low, high, format = "percent") => `${show(low, format)} to ${show(high, format)}`;
const rangeColumn = column("combined_ratio_p05", "90% range", "percent", {
  cell: (row) =>
    element(
      "td",
      { "data-label": "90% range", style: "white-space:nowrap" },
      row.combined_ratio_p05 === null
        ? "–"
        : between(row.combined_ratio_p05, row.combined_ratio_p95, "wholePercent"),
    ),
});

// A past that is worse than what is expected, and within what chance gives.
function luckSentence(now) {
  const [range, coming] = [rangeOf("coming"), figures(inPeriod(data.periods.at(-1)))];
  const isBad = chosen.period !== "coming" && now.status && now.status !== "profitable";
  if (!isBad || !range || coming.combined >= now.combined || coming.status === now.status) return "";
  const expected = `the next 12 months are expected at ${show(coming.combined, "percent")}`;
  const usual = between(range.combined_ratio_p05, range.combined_ratio_p95, "wholePercent");
  return now.combined <= range.combined_ratio_p95
    ? `That is probably bad luck: ${expected}, and nine such years in ten run from ${usual}. `
    : `That is more than chance usually gives: ${expected}, and nine such years in ten run from ${usual}. `;
}

function rangesChart(redraw) {
  const levels = [
    ["partner", "By partner"],
    ["scheme", "By scheme"],
  ];
  const [level, control] = pick("Ranges", levels, redraw);
  const name = chosen.period === "coming" ? "coming" : "year";
  const partners = new Set(data.segments.filter(agrees).map((segment) => segment.partner));
  const isKept = (row) =>
    row.level === level &&
    (level === "scheme" ? kept.schemes.has(row.scheme_id) : partners.has(row.partner));
  const rows = data.outlook
    .filter((row) => row.period === OUTLOOK_PERIODS[name] && row.combined_ratio_p50 !== null)
    .filter((row) => isKept(row) || (row.level === "book" && !chosen.filters.size))
    .sort((a, b) => b.earned_premium - a.earned_premium)
    .map((row) => ({ ...row, name: row.scheme_id ?? row.partner ?? "Whole book" }));
  const most = 2 * MOST_BARS;
  return chart({
    id: "ranges",
    kind: "bar",
    half: false,
    controls: [control],
    title: `Combined ratio and its 90% range: ${name === "year" ? data.close.year : "next 12 months"}`,
    note: `The dot is the median. The largest premium first${rows.length > most ? `: ${most} of ${rows.length}` : ""}.`,
    empty: noData("This close has no ranges."),
    rows: rows.slice(0, most),
    columns: [
      column("name", "Name"),
      column("combined_ratio_p50", "Combined ratio", "percent", {
        mark: "dots",
        band: ["combined_ratio_p05", "combined_ratio_p95"],
      }),
      aside("combined_ratio_p05", "From", "percent"),
      aside("combined_ratio_p95", "To", "percent"),
      aside("probability_unacceptable", "Chance of an unacceptable year", "wholePercent"),
    ],
    references: thresholds(),
  });
}

function trackRecord() {
  const closes = groupBy(ofSchemes(data.track_record), (row) => row.forecast_close);
  const rows = [...closes].map(([close, own]) => {
    const actual = sum(own, "actual_claims");
    const error = (key) => difference(ratio(sum(own, key), actual), 1);
    return {
      close,
      actual,
      months: own[0].months,
      unreported: ratio(sum(own, "actual_ibnr"), actual),
      forecastError: error("forecast_claims"),
      lastYearError: error("last_year_claims"),
      held: sum(own, "reserves_held"),
      needed: sum(own, "reserves_needed"),
    };
  });
  return table({
    id: "track-record",
    title: "How earlier closes turned out",
    note: "Their forecast of up to 12 months' claims, and their reserves. Claims that are still unreported test nothing yet.",
    empty: data.track_record.length ? noData() : "There is no earlier close to score.",
    first: 12,
    rows: rows.sort((a, b) => compareText(b.close, a.close)),
    columns: [
      column("close", "Close", "month"),
      column("months", "Months", "whole"),
      column("actual", "Claims since", "whole"),
      column("unreported", "Still unreported", "wholePercent"),
      column("forecastError", "Its forecast's error", "change"),
      column("lastYearError", "Same as last year", "change"),
      column("held", "Reserves held", "whole"),
      column("needed", "Reserves needed", "whole"),
    ],
  });
}

function adjustmentsTable() {
  return table({
    id: "adjustments",
    title: "The actuary's adjustments",
    note: "They are in every figure of this page.",
    rows: ofSchemes(data.adjustments),
    columns: [
      schemeColumn,
      column("cover", "Cover", "code"),
      column("calculated_ibnr", "IBNR as calculated", "whole"),
      column("adjustment", "Adjustment", "signed"),
      column("last_month", "Held until", "month"),
      column("reason", "Reason", "prose"),
    ],
  });
}

const outlookSection = {
  title: "How sure the figures are",
  name: "Ranges",
  build: (redraw) => ({
    lead:
      "A range allows for chance in the number and size of claims, for error in the rates and the " +
      "reserves, and for good and bad years. Premiums are taken as projected.",
    scope: unfollowed("These figures are", ["partner"]),
    cards: [
      rangesChart(redraw),
      trackRecord(),
      ofSchemes(data.adjustments).length && adjustmentsTable(),
    ],
  }),
};
