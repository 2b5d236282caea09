// The schemes, ranked by money at stake.

const watched = () => ofSchemes(data.watchlist).sort((a, b) => a.rank - b.rank);

function watchlistSummary() {
  const schemes = watched();
  if (!schemes.length) return noData("There is no scheme.");
  const limit = show(data.close.unacceptable, "shortPercent");
  const above = schemes.filter((row) => row.status === "unacceptable").length;
  const losing = schemes.filter((row) => row.result < 0);
  const which = above
    ? `${show(above, "whole")} of ${counted(schemes.length, "scheme")}`
    : "no scheme";
  const standing = `Over the next 12 months, ${which} ${above > 1 ? "are" : "is"} expected above ${limit}.`;
  if (!losing.length) return `${standing} None is expected to lose money.`;
  const who =
    losing.length > 3
      ? counted(losing.length, "scheme")
      : new Intl.ListFormat("en").format(distinct(losing, "scheme_id"));
  return `${standing} ${who} would lose ${money(-sum(losing, "result"))}${losing.length > 1 ? " between them" : ""}.`;
}

const schemeColumn = column("scheme_id", "Scheme", "text", {
  cell: (row) =>
    element("td.text", {}, element("strong", {}, row.scheme_id), element("p.why", {}, row.partner)),
});
// The first reason is the combined ratio, which has its own column.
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
    note: "The top of the watchlist, over the next 12 months.",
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
      adviceColumn,
    ],
  });
}

const watchlistSection = {
  title: "Watchlist",
  build: () => ({
    lead:
      "Money at stake is what the next 12 months fall short of the target, or what credible claims drift " +
      "costs if that is more. Past luck counts only as far as the scheme's size makes it believable.",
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
          column("past_combined_ratio", "Last 12 months", "percent"),
          column("premium_change", "Premium change", "change"),
          adviceColumn,
        ],
      }),
    ],
  }),
};
