// A scheme's page: its covers, its underwriting years, its range, its A/E and its terms.

function underwritingYears() {
  const rows = ofCovers(data.underwriting);
  const row = (year, own) => {
    const [past, projected] = [true, false].map((isPast) =>
      figures(own.filter((one) => one.is_past === isPast)),
    );
    const whole = figures(own);
    return {
      year,
      pastPremium: past.premium,
      pastLoss: past.loss,
      pastCombined: past.combined,
      projectedPremium: projected.premium,
      projectedCombined: projected.combined,
      combined: whole.combined,
      result: whole.result,
    };
  };
  const years = [...groupBy(rows, (one) => one.value)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([year, own]) => row(year === "(unknown)" ? t("(unknown)") : year, own));
  const year = column("year", t("Underwriting year"));
  const common = {
    rows: years,
    empty: data.underwriting.length
      ? noData()
      : t("This close was published without underwriting years."),
  };
  const [past, projected] = [{ colour: PALETTE[0] }, { colour: PALETTE[1] }];
  const columns = {
    pastPremium: column("pastPremium", t("Premium, past"), "whole", past),
    pastCombined: column("pastCombined", t("Combined ratio, past"), "percent", past),
    projectedPremium: column("projectedPremium", t("Premium, projected"), "whole", projected),
    projectedCombined: column("projectedCombined", t("Combined ratio, projected"), "percent", {
      ...projected,
      dash: "dash",
    }),
  };
  const note = t(
    "By the calendar year in which the cover started, {side}. Projected is the run-off and planned sales, not discounted.",
    { side: side() },
  );
  return [
    years.length &&
      chart({
        ...common,
        id: "underwriting-premium",
        kind: "stacked",
        height: 240,
        title: t("Earned premium by underwriting year"),
        columns: [year, columns.pastPremium, columns.projectedPremium],
      }),
    years.length &&
      chart({
        ...common,
        id: "underwriting-ratio",
        kind: "line",
        height: 240,
        title: t("Combined ratio by underwriting year"),
        columns: [year, columns.pastCombined, columns.projectedCombined],
        references: thresholds(),
      }),
    table({
      ...common,
      id: "underwriting",
      title: t("History by underwriting year"),
      note,
      first: 20,
      footer: row(t("Total"), rows),
      columns: [
        year,
        columns.pastPremium,
        column("pastLoss", t("Loss ratio, past"), "percent"),
        columns.pastCombined,
        columns.projectedPremium,
        columns.projectedCombined,
        column("combined", t("Combined ratio, in all"), "percent"),
        column("result", t("Result, in all"), "whole"),
      ],
    }),
  ];
}

function schemeRange(scheme) {
  const names = { year: yearLabel(), next_12_months: t("Next 12 months") };
  const rows = data.outlook.filter(
    (row) => row.scheme_id === scheme && row.combined_ratio_p50 !== null,
  );
  return rangeChart(
    {
      id: "scheme-range",
      title: t("Combined ratio and its 90% range"),
      note: t("The whole scheme, gross. The dot is the median."),
      height: 200,
    },
    column("name", t("Period")),
    rows.map((row) => ({ ...row, name: names[row.period] })),
  );
}

function schemeExperience(scheme) {
  const rows = studied().filter((row) => row.dimension === "scheme" && row.category === scheme);
  return intervalsChart(
    {
      id: "scheme-experience",
      title: t("Actual over expected"),
      note: t("Claims and lapses against the standard assumptions, with a 95% interval."),
      height: Math.max(200, 60 + 26 * rows.length),
    },
    column("risk", t("Risk"), "code"),
    rows,
  );
}

function termsTable() {
  const rows = ofCovers(data.scheme_terms)
    .sort(
      (a, b) =>
        compareText(a.cover, b.cover) || compareText(a.valid_from ?? "", b.valid_from ?? ""),
    )
    .map((row) => ({
      ...row,
      applies: row.applies_to === "new_business" ? t("New business") : t("Covers in force and new ones"),
    }));
  const terms = [
    column("commission_rate", t("Commission"), "shortPercent"),
    column("broker_commission_rate", t("Broker's commission"), "shortPercent"),
    column("expense_rate", t("Expenses"), "shortPercent"),
    column("profit_share_rate", t("Profit share"), "shortPercent"),
    column("profit_share_pool", t("Profit-share pool")),
    column("quota_share", t("Quota share"), "shortPercent"),
    column("deferred_days", t("Deferred period, days"), "whole"),
    column("max_benefit_months", t("Longest benefit, months"), "whole"),
  ];
  const before = new Map(
    rows.map((row, i) => [row, rows[i - 1]?.cover === row.cover ? rows[i - 1] : row]),
  );
  const markingChanges = (spec) => ({
    ...spec,
    cell(row) {
      const cell = tableCell(row, spec);
      cell.classList.toggle("changed", row[spec.key] !== before.get(row)[spec.key]);
      return cell;
    },
  });
  const from = (row) => (row.valid_from ? show(row.valid_from, "day") : t("The start"));
  return table({
    id: "terms",
    title: t("Terms over time"),
    note: t("A term that changed is highlighted."),
    empty: data.scheme_terms.length
      ? noData()
      : t("This close was published without the schemes' terms."),
    rows,
    columns: [
      linkColumn("cover"),
      column("valid_from", t("In force from"), "day", {
        cell: (row) => element("td.text", {}, from(row)),
      }),
      column("applies", t("Applies to")),
      ...terms.filter(({ key }) => rows.some((row) => row[key])).map(markingChanges),
    ],
  });
}

const schemeSection = {
  id: "scheme",
  title: t("Scheme"),
  isShown: () => chosen.filters.has("scheme_id"),
  build() {
    const scheme = chosen.filters.get("scheme_id");
    const own = data.segments.filter((segment) => segment.scheme_id === scheme && agrees(segment));
    const flows = inPeriod();
    return {
      heading: t("Scheme {scheme}", { scheme }),
      lead: ["partner", "country", "product"]
        .flatMap((key) => distinct(own, key))
        .filter(Boolean)
        .join(" · "),
      scope: unfollowed(t("Underwriting years and A/E"), [...BY_COVER, "net"]),
      cards: [
        table({
          id: "covers",
          title: t("Its covers"),
          note: periodAndSide(),
          empty: noData(),
          rows: figuresBy(flows, "cover"),
          footer: { name: t("Total"), ...figures(flows) },
          columns: [linkColumn("cover", "name"), ...FIGURE_COLUMNS],
        }),
        ...underwritingYears(),
        ...(own.length ? [schemeRange(scheme), schemeExperience(scheme)] : []),
        termsTable(),
      ],
    };
  },
};
