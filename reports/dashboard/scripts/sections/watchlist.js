// The schemes, ranked by money at stake.

const watched = () => ofSchemes(data.watchlist).sort((a, b) => a.rank - b.rank);

function watchlistSummary() {
  const schemes = watched();
  if (!schemes.length) return noData("There is no scheme.");
  const limit = show(data.close.unacceptable, "shortPercent");
  const above = schemes.filter((row) => row.combined_ratio > data.close.unacceptable).length;
  const losing = schemes.filter((row) => row.result < 0);
  const which = above
    ? `${show(above, "whole")} of ${counted(schemes.length, "scheme")}`
    : "no scheme";
  const standing = `Over the next 12 months, ${which} ${above > 1 ? "are" : "is"} expected above ${limit}.`;
  const who = (rows) =>
    rows.length > 3
      ? counted(rows.length, "scheme")
      : new Intl.ListFormat("en").format(distinct(rows, "scheme_id"));
  const loss = (rows, key) =>
    `${who(rows)} would lose ${money(-sum(rows, key))}${rows.length > 1 ? " between them" : ""}`;
  const forLife = schemes.filter((row) => row.lifetime_result < 0);
  const unlucky = schemes.filter((row) => row.is_bad_luck);
  return [
    standing,
    losing.length ? `${loss(losing, "result")}.` : "None is expected to lose money.",
    forLife.length && `Over the life of the covers sold, ${loss(forLife, "lifetime_result")}.`,
    unlucky.length && `The last 12 months were bad for ${who(unlucky)}, probably by chance.`,
  ]
    .filter(Boolean)
    .join(" ");
}

const schemeColumn = column("scheme_id", "Scheme", "text", {
  cell: (row) =>
    element("td.text", {}, element("strong", {}, row.scheme_id), element("p.why", {}, row.partner)),
});
// The first reason is the combined ratio and its range, which have their own columns.
const otherReasons = ({ reasons }) => reasons.split("\n").slice(1).join(" ") || reasons;
const adviceColumn = column("advice", "What to do, and why", "prose", {
  cell: (row) =>
    element(
      "td.prose",
      { title: row.reasons },
      element("strong", {}, row.action),
      element("p.why", {}, otherReasons(row)),
    ),
});
const withAdvice = (row) => ({
  ...row,
  advice: `${row.action} ${row.reasons}`.trim().replaceAll("\n", " "),
});

function topOfWatchlist() {
  return table({
    id: "top",
    title: "Where the money is at stake",
    note: "The top of the watchlist. The ratio is that of the next 12 months.",
    empty: watched().length
      ? "No scheme falls short of its target, or has credible claims drift."
      : noData(),
    rows: watched()
      .filter((row) => row.money_at_stake > 0)
      .slice(0, 5)
      .map(withAdvice),
    columns: [
      schemeColumn,
      column("status", "Status", "status"),
      column("money_at_stake", "At stake", "whole"),
      column("combined_ratio", "Combined ratio", "percent"),
      rangeColumn,
      adviceColumn,
    ],
  });
}

const watchlistSection = {
  title: "Watchlist",
  build: () => ({
    lead:
      "Money at stake is what the next 12 months fall short of the target or, if more, what credible claims " +
      "drift costs or the covers already sold will lose over their life. Past luck counts only as far as the scheme's size makes it believable.",
    scope: unfollowed("Each scheme's figures are", ["country", "partner"]),
    cards: [
      table({
        id: "watchlist",
        title: "Every scheme, by money at stake",
        note: `A negative premium change is room to spare before the target of ${show(data.watchlist[0]?.target_ratio, "shortPercent")}.`,
        empty: noData(),
        first: 10,
        rows: watched().map(withAdvice),
        columns: [
          column("rank", "Rank", "plain"),
          schemeColumn,
          aside("partner", "Partner"),
          column("status", "Status", "status"),
          column("money_at_stake", "At stake", "whole"),
          column("earned_premium", "Earned premium", "whole"),
          column("combined_ratio", "Combined ratio", "percent"),
          rangeColumn,
          aside("combined_ratio_p95", "Top of the range", "percent"),
          aside("probability_unacceptable", "Chance of an unacceptable year", "percent"),
          column("lifetime_combined_ratio", "Lifetime", "percent"),
          column("past_combined_ratio", "Last 12 months", "percent"),
          column("premium_change", "Premium change", "change"),
          adviceColumn,
        ],
      }),
    ],
  }),
};
