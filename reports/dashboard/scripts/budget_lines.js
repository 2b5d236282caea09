// The budget's lines under the filters. Each carries the figures of its own months and schemes, so
// the two are only ever compared over whole lines.

const VARIANCES = [
  {
    key: "volume_variance",
    name: t("Volume"),
    holds: t("Premium above the budget's, at the budget's margin."),
  },
  {
    key: "claims_variance",
    name: t("Claims"),
    holds: t("Claims against the budget's loss ratio, on this premium."),
  },
  {
    key: "charges_variance",
    name: t("Charges"),
    holds: t("The same for commission, expenses and profit share."),
  },
];
const isMonthly = (line) => line.first_month === line.last_month;
const isClosed = (line) => monthNumber(line.last_month) <= monthNumber(data.close.month);
const ownerOf = (line) => JSON.stringify(BY_SCHEME.map((key) => line[key]));

const holds = (line, segment) =>
  BY_SCHEME.every((key) => (line[key] ?? segment[key]) === segment[key]);
const depth = (line) => BY_SCHEME.findLastIndex((key) => line[key]);
const monthsOf = (lines) =>
  lines.reduce(
    (count, line) => count + monthNumber(line.last_month) - monthNumber(line.first_month) + 1,
    0,
  );

// The year's lines that the filters keep, or null if they cut through one.
function budgetLines(year) {
  const lines = data.budget.filter((line) => line.year === year);
  if (!chosen.filters.size) return lines;
  const owners = [...groupBy(lines, ownerOf).values()];
  const byScheme = groupBy(data.segments, (segment) => segment.scheme_id);
  const whole = [];
  for (const own of owners.filter(([line]) => agrees(line))) {
    const [line] = own;
    // A line is what remains once those inside it are taken out.
    const narrower = line.scheme_id
      ? []
      : owners.filter((other) => depth(other[0]) > depth(line) && monthsOf(other) === 12);
    const segments = (line.scheme_id ? (byScheme.get(line.scheme_id) ?? []) : data.segments).filter(
      (segment) => holds(line, segment) && !narrower.some(([other]) => holds(other, segment)),
    );
    const inside = segments.filter(agrees).length;
    const isNamed = [...chosen.filters.keys()].every((key) => line[key]);
    if (isNamed || (inside && inside === segments.length)) whole.push(...own);
    else if (inside) return null;
  }
  return whole;
}

// An amount that a line leaves blank has no total.
function againstBudget(lines) {
  const keys = ["earned_premium", "claims_incurred", "result"].flatMap((key) => [
    key,
    `budget_${key}`,
    `actual_${key}`,
  ]);
  const total = (key) => (lines.some((line) => line[key] === null) ? null : sum(lines, key));
  const sums = Object.fromEntries(
    [...keys, ...VARIANCES.map(({ key }) => key)].map((key) => [key, total(key)]),
  );
  return {
    ...sums,
    variance: difference(sums.result, sums.budget_result),
    isSplit: VARIANCES.every(({ key }) => sums[key] !== null),
  };
}

// The share of the year's premium that the lines are about, or null if it is all of it.
function budgetCoverage(lines, year) {
  const rows = kept.flows.filter((row) => yearOf(row) === year);
  const share = ratio(sum(lines, "earned_premium"), sum(rows, "earned_premium"));
  return share !== null && Math.abs(share - 1) > 0.0005 ? share : null;
}
