// Actual and forecast against the budget: the first screen's line, and the section.

const cutByFilters = () => t("The budget is not kept in enough detail to follow these filters.");

// The first screen's line, about the close's year.
function budgetLine() {
  const lines = budgetLines(data.close.year);
  if (!lines) return cutByFilters();
  if (!lines.length) return "";
  const sums = againstBudget(lines);
  const share = budgetCoverage(lines, data.close.year);
  const year = yearLabel();
  const name =
    share === null
      ? t("Budget {year}", { year })
      : t("Budget {year}, on {share:percent} of premium", { year, share });
  const hasResult = sums.variance !== null;
  const [now, budget] = hasResult
    ? [sums.result, sums.budget_result]
    : [sums.earned_premium, sums.budget_earned_premium];
  if (budget === null) return "";
  const values = { ...sums, now: money(now), budget: money(budget), gap: now - budget };
  const words = sentences(
    hasResult
      ? t("Gross result of {now} against {budget} ({gap:shortSigned}).", values)
      : t("Gross premium of {now} against {budget} ({gap:shortSigned}).", values),
    sums.isSplit &&
      t(
        "Effect of volume {volume_variance:shortSigned}, of claims {claims_variance:shortSigned}, of charges {charges_variance:shortSigned}.",
        values,
      ),
  );
  return element(
    "span.budget",
    {},
    element("a", { href: address({ section: "budget" }) }, name),
    " · ",
    words,
  );
}

function budgetTable(lines, control) {
  const sums = againstBudget(lines);
  const toDate = lines.every(isMonthly) && againstBudget(lines.filter(isClosed));
  const row = (name, of) => ({
    name,
    budgetToDate: toDate ? of(toDate, "budget_") : null,
    actual: of(sums, "actual_"),
    budget: of(sums, "budget_"),
    forecast: of(sums, ""),
    variance: difference(of(sums, ""), of(sums, "budget_")),
  });
  const [premium, claims, result] = ["earned_premium", "claims_incurred", "result"].map(
    (key) => (own, prefix) => own[prefix + key],
  );
  return table({
    id: "budget",
    title: t("Actual and forecast against budget"),
    note: t("The forecast is the months already closed and the projection of the others."),
    controls: [control],
    rows: [
      row(t("Earned premium"), premium),
      row(t("Claims"), claims),
      row(t("Charges"), (...at) =>
        difference(difference(premium(...at), claims(...at)), result(...at)),
      ),
      row(t("Result"), result),
    ],
    columns: [
      column("name", data.close.currency),
      ...(toDate ? [column("budgetToDate", t("Budget to date"), "whole")] : []),
      column("actual", t("Actual to date"), "whole"),
      column("budget", t("Budget"), "whole"),
      column("forecast", t("Forecast"), "whole"),
      column("variance", t("Forecast less budget"), "signed"),
    ],
  });
}

function varianceWaterfall(sums, half) {
  let level = sums.budget_result;
  const steps = [
    { step: "opening", name: t("Budget"), holds: t("Result"), level },
    ...VARIANCES.map((one) => ({ ...one, result: sums[one.key], level: (level += sums[one.key]) })),
    { step: "closing", name: t("Forecast"), holds: t("Result"), level: sums.result },
  ];
  const title = t("From the budget's result to the forecast");
  return waterfall({ id: "variance", title, half }, steps, {
    level: "level",
    change: "result",
    formats: ["whole", "signed"],
    worse: -1,
  });
}

function budgetByMonth(lines) {
  const rows = [...groupBy(lines, (line) => line.first_month)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([month, own]) => ({
      month: month.slice(0, 7),
      budget: againstBudget(own).budget_result,
      [isClosed(own[0]) ? "actual" : "projected"]: sum(own, "result"),
    }));
  return chart({
    id: "budget-by-month",
    kind: "stacked",
    height: 210,
    title: t("Result by month"),
    rows,
    columns: [
      column("month", t("Month"), "month"),
      column("actual", t("Actual"), "whole"),
      column("projected", t("Projected"), "whole"),
      column("budget", t("Budget"), "whole", { mark: "line", dash: "solid" }),
    ],
  });
}

function varianceTable(lines) {
  const owners = [...groupBy(lines, ownerOf).values()];
  const rows = owners.map((own) => {
    const row = { ...withOwner(own[0]), ...againstBudget(own) };
    const hasParts =
      !row.scheme_id && owners.some(([other]) => depth(other) > depth(row) && holds(row, other));
    return hasParts ? { ...row, whose: t("{scope}: the rest", { scope: row.whose }) } : row;
  });
  return (
    rows.length > 1 &&
    table({
      id: "budget-lines",
      title: t("Where the variance arises"),
      note: t("The worst first. A positive variance is a gain."),
      first: 8,
      rows: rows.sort((a, b) => a.variance - b.variance),
      footer: { whose: t("Total"), ...againstBudget(lines) },
      columns: [
        ownerColumn,
        column("budget_result", t("Budget"), "whole"),
        column("result", t("Forecast"), "whole"),
        column("variance", t("Variance"), "signed"),
        ...VARIANCES.map(({ key, name }) => column(key, name, "signed")),
      ],
    })
  );
}

const budgetSection = {
  id: "budget",
  title: t("Budget"),
  isShown: () => data.budget.length > 0,
  build(redraw) {
    const years = distinct(data.budget, "year");
    years.sort((a, b) => (b === data.close.year) - (a === data.close.year) || b - a);
    const [year, control] = pick(
      t("Year of the budget"),
      years.map((one) => [one, yearLabel(one)]),
      redraw,
    );
    const lines = budgetLines(year);
    const heading = t("Budget {year}", { year: yearLabel(year) });
    if (!lines?.length) {
      const why = lines ? t("No line of the budget is for this selection.") : cutByFilters();
      return {
        heading,
        cards: [
          card(
            { id: "budget", title: t("Actual and forecast against budget"), controls: [control] },
            () => nothing(why),
          ),
        ],
      };
    }
    const share = budgetCoverage(lines, year);
    const sums = againstBudget(lines);
    const byMonth = lines.every(isMonthly);
    return {
      heading,
      lead: sentences(
        share !== null &&
          t(
            "The budget covers {share:percent} of the year's premium. It is compared with the same months and schemes only.",
            { share },
          ),
        !sums.isSplit &&
          t("The budget leaves amounts blank, so the variance cannot be split in full."),
      ),
      scope: theseFigures(FILTERS.map(({ key }) => key)),
      cards: [
        budgetTable(lines, control),
        sums.isSplit && varianceWaterfall(sums, byMonth),
        byMonth && budgetByMonth(lines),
        varianceTable(lines),
      ],
    };
  },
};
