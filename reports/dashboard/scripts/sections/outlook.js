// How sure the figures are: 90% ranges, and how earlier closes' forecasts and reserves turned out.

const OUTLOOK_PERIODS = { year: "year", coming: "next_12_months" };

// The row of `outlook` for what is chosen. There is one for the book, a partner or a scheme, gross.
function rangeOf(name = chosen.period) {
  if (chosen.net) return undefined;
  const isWithin = (row, { partner, scheme_id }) =>
    (row.partner ?? partner) === partner && (row.scheme_id ?? scheme_id) === scheme_id;
  const some = data.segments[kept.segments.indexOf(true)];
  return data.outlook.find(
    (row) =>
      row.period === OUTLOOK_PERIODS[name] &&
      row.combined_ratio_p05 !== null &&
      some &&
      isWithin(row, some) &&
      data.segments.every((segment, i) => kept.segments[i] === isWithin(row, segment)),
  );
}

const rangeColumn = column("combined_ratio_p05", t("90% range"), "percent", {
  band: ["combined_ratio_p05", "combined_ratio_p95"],
  cell: (row) =>
    element(
      "td",
      { style: "white-space:nowrap" },
      row.combined_ratio_p05 === null
        ? "–"
        : between(row.combined_ratio_p05, row.combined_ratio_p95, "wholePercent"),
    ),
});

// A past that is worse than what is expected, and within what chance gives.
function luckSentence(now) {
  const [range, coming] = [rangeOf("coming"), figures(inPeriod(data.periods.at(-1)))];
  const isBad = chosen.period !== "coming" && now.status && now.status !== "profitable";
  if (!isBad || !range || coming.combined >= now.combined || coming.status === now.status)
    return "";
  const values = {
    expected: coming.combined,
    low: range.combined_ratio_p05,
    high: range.combined_ratio_p95,
  };
  return now.combined <= range.combined_ratio_p95
    ? t(
        "That is probably bad luck: the next 12 months are expected at {expected:percent}, and nine such years in ten run from {low:wholePercent} to {high:wholePercent}.",
        values,
      )
    : t(
        "That is more than chance usually gives: the next 12 months are expected at {expected:percent}, and nine such years in ten run from {low:wholePercent} to {high:wholePercent}.",
        values,
      );
}

// Rows of `outlook` as dots with whiskers.
const rangeChart = (spec, label, rows) =>
  chart({
    ...spec,
    kind: "bar",
    empty: noData(t("This close has no ranges.")),
    rows,
    columns: [
      label,
      column("combined_ratio_p50", t("Combined ratio"), "percent", {
        mark: "dots",
        band: ["combined_ratio_p05", "combined_ratio_p95"],
      }),
      aside("probability_unacceptable", t("Chance of an unacceptable year"), "wholePercent"),
    ],
    references: thresholds(),
  });

function rangesChart(redraw) {
  const levels = [
    ["partner", t("By partner")],
    ["scheme", t("By scheme")],
  ];
  const [level, control] = pick(
    t("Ranges"),
    chosen.filters.has("partner") ? levels.slice(1) : levels,
    redraw,
  );
  const name = chosen.period === "coming" ? "coming" : "year";
  const isKept = (row) =>
    row.level === level &&
    (level === "scheme" ? kept.schemes.has(row.scheme_id) : kept.partners.has(row.partner));
  const rows = data.outlook
    .filter((row) => row.period === OUTLOOK_PERIODS[name] && row.combined_ratio_p50 !== null)
    .filter((row) => isKept(row) || (row.level === "book" && !chosen.filters.size))
    .sort((a, b) => b.earned_premium - a.earned_premium)
    .map((row) => ({ ...row, name: row.scheme_id ?? row.partner ?? t("Whole book") }));
  const most = 2 * MOST_BARS;
  const spec = {
    id: "ranges",
    half: false,
    controls: [control],
    title: t("{label}: {value}", {
      label: t("Combined ratio and its 90% range"),
      value: name === "year" ? yearLabel() : t("Next 12 months").toLowerCase(),
    }),
    note: sentences(
      t("The dot is the median. The largest premium first."),
      firstOf(most, rows.length),
    ),
  };
  return rangeChart(spec, column("name", t("Name")), rows.slice(0, most));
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
    title: t("How earlier closes turned out"),
    note: t(
      "Their forecast of up to 12 months' claims, and their reserves. Claims that are still unreported test nothing yet.",
    ),
    empty: data.track_record.length ? noData() : t("There is no earlier close to score."),
    first: 12,
    rows: rows.sort((a, b) => compareText(b.close, a.close)),
    columns: [
      column("close", t("Close"), "month"),
      column("months", t("Months"), "whole"),
      column("actual", t("Claims since"), "whole"),
      column("unreported", t("Still unreported"), "wholePercent"),
      column("forecastError", t("Its forecast's error"), "change"),
      column("lastYearError", t("Same as last year"), "change"),
      column("held", t("Reserves held"), "whole"),
      column("needed", t("Reserves needed"), "whole"),
    ],
  });
}

function adjustmentsTable() {
  return table({
    id: "adjustments",
    title: t("The actuary's adjustments"),
    note: t("They are in every figure of this page."),
    rows: ofSchemes(data.adjustments).map((row) => ({ ...row, reason: withoutOthers(row.reason) })),
    columns: [
      schemeColumn,
      column("cover", t("Cover"), "code"),
      column("calculated_ibnr", t("IBNR as calculated"), "whole"),
      column("adjustment", t("Adjustment"), "signed"),
      column("last_month", t("Held until"), "month"),
      column("reason", t("Reason"), "prose"),
    ],
  });
}

const outlookSection = {
  id: "ranges",
  title: t("How sure the figures are"),
  name: t("Ranges"),
  build: (redraw) => ({
    lead: t(
      "A range allows for chance in the number and size of claims, for error in the rates and the reserves, and for good and bad years. Premiums are taken as projected.",
    ),
    scope: theseFigures(chosen.filters.has("scheme_id") ? BY_SCHEME : ["partner"]),
    cards: [
      !chosen.filters.has("scheme_id") && rangesChart(redraw),
      trackRecord(),
      ofSchemes(data.adjustments).length && adjustmentsTable(),
    ],
  }),
};
