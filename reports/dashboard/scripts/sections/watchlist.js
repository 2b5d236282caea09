// The schemes, ranked by money at stake.

const watched = () => ofSchemes(data.watchlist).sort((a, b) => a.rank - b.rank);
const watchlistScope = () => unfollowed(t("Each scheme's figures"), BY_SCHEME);

function watchlistSummary() {
  const schemes = watched();
  if (!schemes.length) return noData(t("There is no scheme."));
  const limit = data.close.unacceptable;
  const above = schemes.filter((row) => row.combined_ratio > limit).length;
  const about = (rows, key) => ({
    count: rows.length,
    schemes:
      rows.length > 3
        ? t("{count:whole} schemes", { count: rows.length })
        : listed(distinct(rows, "scheme_id")),
    amount: money(-sum(rows, key)),
  });
  const losing = schemes.filter((row) => row.result < 0);
  const forLife = schemes.filter((row) => row.lifetime_result < 0);
  const unlucky = schemes.filter((row) => row.is_bad_luck);
  return sentences(
    above
      ? t(
          "Over the next 12 months, {above:whole} of {count:whole} {count:scheme|schemes} {above:is|are} expected above {limit:shortPercent}.",
          { above, count: schemes.length, limit },
        )
      : t("Over the next 12 months, no scheme is expected above {limit:shortPercent}.", { limit }),
    losing.length
      ? t("{schemes} would lose {amount}{count:| between them}.", about(losing, "result"))
      : t("None is expected to lose money."),
    forLife.length &&
      t(
        "Over the life of the covers sold, {schemes} would lose {amount}{count:| between them}.",
        about(forLife, "lifetime_result"),
      ),
    unlucky.length &&
      t("The last 12 months were bad for {schemes}, probably by chance.", about(unlucky)),
  );
}

// A scheme's reasons, a line each. A ledger break is the last, and may be of a line that holds
// other partners' business: a narrowed page counts the breaks that are the scheme's or its partner's.
function reasonsOf(row) {
  const lines = row.reasons.split("\n");
  if (!isNarrowed()) return lines;
  const isOwn = (line) =>
    line.scheme_id
      ? line.scheme_id === row.scheme_id
      : line.partner === row.partner && (line.country ?? row.country) === row.country;
  const count =
    row.ledger_breaks &&
    data.reconciliation.filter((line) => line.status === "break" && isOwn(line)).length;
  if (row.ledger_breaks > count) {
    lines.pop();
    if (count)
      lines.push(
        t(
          "{count:whole} ledger {count:line|lines} of the scheme or its partner {count:is|are} in break.",
          { count },
        ),
      );
  }
  return lines;
}

function withAdvice(row) {
  const reasons = reasonsOf(row);
  return { ...row, reasons, advice: sentences(row.action, ...reasons) };
}

const schemeColumn = column("scheme_id", t("Scheme"), "text", {
  cell: ({ scheme_id, partner }) =>
    element(
      "td.text",
      {},
      element("strong", {}, linkTo({ scheme_id }, scheme_id)),
      element("p.why", {}, linkTo({ partner }, partner)),
    ),
});
// The first reason is the combined ratio and its range, which have their own columns.
const adviceColumn = column("advice", t("What to do, and why"), "prose", {
  cell: ({ action, reasons, advice }) =>
    element(
      "td.prose",
      { title: advice },
      element(
        "div",
        {},
        element("strong", {}, action),
        element("p.why", {}, reasons.slice(1).join(" ") || reasons[0]),
      ),
    ),
});
const stakeColumn = column("money_at_stake", t("At stake"), "whole");

function topOfWatchlist() {
  return table({
    id: "top",
    title: t("Where the money is at stake"),
    href: address({ section: "watchlist" }),
    note: t("The top of the watchlist. The ratio is that of the next 12 months."),
    empty: watched().length
      ? t("No scheme falls short of its target, or has credible claims drift.")
      : noData(),
    rows: watched()
      .filter((row) => row.money_at_stake > 0)
      .slice(0, 5)
      .map(withAdvice),
    columns: [
      schemeColumn,
      column("status", t("Status"), "status"),
      stakeColumn,
      column("combined_ratio", t("Combined ratio"), "percent"),
      rangeColumn,
      adviceColumn,
    ],
  });
}

// On a scheme's page: its line of the watchlist, in full.
function adviceCard() {
  const [row] = watched().map(withAdvice);
  const spec = {
    id: "advice",
    title: t("What to do, and why"),
    controls: row && [badge(row.status)],
    note:
      row?.money_at_stake > 0 &&
      t("Ranked {rank} on the watchlist, with {amount} at stake.", {
        rank: row.rank,
        amount: money(row.money_at_stake),
      }),
  };
  return card(spec, () =>
    row
      ? [
          element("p", {}, element("strong", {}, row.action)),
          element(
            "ul.reasons",
            {},
            row.reasons.map((reason) => element("li", {}, reason)),
          ),
        ]
      : nothing(noData()),
  );
}

const watchlistSection = {
  id: "watchlist",
  title: t("Watchlist"),
  isShown: () => !chosen.filters.has("scheme_id"),
  build: () => ({
    lead: t(
      "Money at stake is what the next 12 months fall short of the target or, if more, what credible claims drift costs or the covers already sold will lose over their life. Past luck counts only as far as the scheme's size makes it believable.",
    ),
    scope: watchlistScope(),
    cards: [
      table({
        id: "watchlist",
        title: t("Every scheme, by money at stake"),
        note: t(
          "A negative premium change is room to spare before the target of {target:shortPercent}.",
          { target: data.watchlist[0]?.target_ratio },
        ),
        empty: noData(),
        first: 10,
        rows: watched().map(withAdvice),
        columns: [
          column("rank", t("Rank"), "plain"),
          schemeColumn,
          aside("partner", t("Partner")),
          column("status", t("Status"), "status"),
          stakeColumn,
          column("earned_premium", t("Earned premium"), "whole"),
          column("combined_ratio", t("Combined ratio"), "percent"),
          rangeColumn,
          aside("probability_unacceptable", t("Chance of an unacceptable year"), "percent"),
          column("lifetime_combined_ratio", t("Lifetime"), "percent"),
          column("past_combined_ratio", t("Last 12 months"), "percent"),
          column("premium_change", t("Premium change"), "change"),
          adviceColumn,
        ],
      }),
    ],
  }),
};
