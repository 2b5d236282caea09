// The first screen: how the book stands, which schemes lose money, why it moved, and the data.

function gauge(combined) {
  const { profitable, unacceptable } = data.close;
  const [low, high] = [
    Math.min(profitable - 0.3, combined - 0.02),
    Math.max(unacceptable + 0.15, combined + 0.02),
  ];
  const at = (value) => (100 * (value - low)) / (high - low);
  return element(
    "div.gauge",
    { "aria-hidden": "true" },
    element("span.good", { style: `width:${at(profitable)}%` }),
    element("span.watch", { style: `width:${at(unacceptable) - at(profitable)}%` }),
    element("span.bad"),
    element("small.before", { style: `left:${at(profitable)}%` }, show(profitable, "shortPercent")),
    element("small", { style: `left:${at(unacceptable)}%` }, show(unacceptable, "shortPercent")),
    element("b", { style: `left:${at(combined)}%` }),
  );
}

function headlineTiles(now) {
  const earlier = ofSegments(data.previous).filter((row) => row.period === chosen.period);
  const before = figures(earlier);
  const since = (key, format, level) =>
    earlier.length
      ? t("{change} from {before} at the last close", {
          change: show(difference(now[key], before[key]), format),
          before: show(before[key], level),
        })
      : data.close.previous
        ? t("Nothing to compare at the last close")
        : t("First close: nothing to compare");
  const around = data.periods.slice(-2).map((one) => [one.label, figures(inPeriod(one))]);
  const range = rangeOf();
  const ends = range && {
    loss: [range.claims_p05 / range.earned_premium, range.claims_p95 / range.earned_premium],
    combined: [range.combined_ratio_p05, range.combined_ratio_p95],
    result: [range.combined_ratio_p95, range.combined_ratio_p05].map(
      (combined) => (1 - combined) * range.earned_premium,
    ),
  };
  const context = (key, format) =>
    facts([
      ...(ends?.[key]
        ? [[t("90% range"), between(...ends[key], key === "result" ? "short" : "wholePercent")]]
        : []),
      ...around.map(([label, then]) => [label, show(then[key], format)]),
    ]);
  const amount = (id, label, key) =>
    tile(
      {
        id,
        label: `${label}, ${data.close.currency}`,
        value: now[key],
        format: "whole",
        note: since(key, "shortSigned", "short"),
      },
      context(key, isNarrow() ? "short" : "whole"),
    );
  const share = (id, label, key, ...extras) =>
    tile(
      { id, label, value: now[key], format: "percent", note: since(key, "points", "percent") },
      ...extras,
      context(key, "percent"),
    );
  return [
    amount("earned-premium", t("Earned premium"), "premium"),
    share("loss-ratio", t("Loss ratio"), "loss"),
    share(
      "combined-ratio",
      t("Combined ratio"),
      "combined",
      now.status && [badge(now.status), gauge(now.combined)],
    ),
    amount("result", t("Result"), "result"),
  ];
}

function headline(now) {
  if (now.combined === null) return t("{period}: no premium", { period: period().label });
  const standing = {
    profitable: t("under the {profitable:shortPercent} threshold", data.close),
    watch: t("between {profitable:shortPercent} and {unacceptable:shortPercent}", data.close),
    unacceptable: t("above the {unacceptable:shortPercent} limit", data.close),
  }[now.status];
  const level = chosen.net
    ? t("a net combined ratio of {combined:percent}", now)
    : t("a combined ratio of {combined:percent}", now);
  const values = { year: yearLabel(), level, standing };
  return {
    year: period().last
      ? t("{year} is expected to end at {level}, {standing}", values)
      : t("{year} ended at {level}, {standing}", values),
    to_date: t("{year} so far has run at {level}, {standing}", values),
    past: t("The last 12 months ran at {level}, {standing}", values),
    coming: t("The next 12 months are expected at {level}, {standing}", values),
  }[chosen.period];
}

function chanceSentence() {
  const chance = rangeOf()?.probability_unacceptable;
  if (chance === undefined) return "";
  const values = { chance, limit: data.close.unacceptable };
  if (chance < 0.01)
    return t("The chance of ending above {limit:shortPercent} is under 1%.", values);
  if (chance > 0.99)
    return t("The chance of ending above {limit:shortPercent} is over 99%.", values);
  return t("The chance of ending above {limit:shortPercent} is {chance:wholePercent}.", values);
}

const facts = (lines) =>
  element(
    "ul.facts",
    {},
    lines.map(([words, value]) =>
      element("li", {}, element("span", {}, words), element("span", {}, value)),
    ),
  );

function movedCard() {
  const steps = bridgeSteps().filter((step) => !isEnd(step) && moves(step));
  const largest = steps.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)).slice(0, 3);
  const line = ({ name, change, result }) => [
    name,
    `${show(change, "finePoints")} (${show(result, "signed")})`,
  ];
  // A worse past can improve the year, through the loss carried forward, so it is shown beside it.
  const prior = bridgeSteps().at(-1)?.prior ?? 0;
  const lines = [
    ...largest.map(line),
    ...(Math.abs(prior) >= 0.5 ? [[t("Result of earlier years"), show(prior, "signed")]] : []),
  ];
  return card(
    {
      id: "moved",
      title: t("Why the {year} ratio moved", { year: yearLabel() }),
      href: address({ section: "bridge" }),
      note:
        largest.length &&
        lines.length < 4 &&
        t("The largest causes, with their effect on the result."),
    },
    () =>
      lines.length
        ? facts(lines)
        : nothing(bridgeSteps().length ? t("It did not move.") : noBridge()),
  );
}

function dataCard() {
  const { ledger, warnings, rejected, read } = dataState();
  const share = data.row_accounting.find((row) => row.extract === "policies")?.rejected_share;
  const reserves = ofCovers(data.reserves).filter(agrees);
  const [ibnr, adjusted] = [sum(reserves, "ibnr"), sum(reserves, "ibnr_adjustment")];
  const latest = [...data.projection_coverage].sort((a, b) => b.year - a.year).slice(0, 1);
  const ofWholeBook = [
    [
      rejected ? t("Rows rejected ({share:percent} of premium)", { share }) : t("Rows rejected"),
      badge(rejected ? "warning" : "ok", t("{rejected:whole} of {read:whole}", { rejected, read })),
    ],
    [t("Warnings"), badge(warnings ? "warning" : "ok", show(warnings, "whole"))],
    ...latest
      .filter((row) => row.bulk_premium)
      .map((row) => [
        t("Share of {year} premium in these figures", { year: calendarLabel(row.year) }),
        badge("warning", show(row.projected_share, "percent")),
      ]),
  ];
  return card(
    { id: "state", title: t("State of the data"), href: address({ section: "data" }) },
    () =>
      facts([
        [t("Reconciliation to the ledger"), badge(...ledger)],
        ...(isNarrowed() ? [] : ofWholeBook),
        [t("Estimate for unreported claims, gross"), money(ibnr)],
        ...(adjusted ? [[t("Of which the actuary's adjustments"), money(adjusted)]] : []),
      ]),
  );
}

const overviewSection = {
  id: "overview",
  title: t("Overview"),
  build() {
    const now = figures(inPeriod());
    const isScheme = chosen.filters.has("scheme_id");
    return {
      heading: headline(now),
      lead: [
        sentences(luckSentence(now), chanceSentence(), !isScheme && watchlistSummary()),
        budgetLine(),
      ],
      scope: sentences(
        watchlistScope(),
        !isNarrowed() && unfollowed(t("Rejected rows and warnings"), ["net"]),
      ),
      tiles: headlineTiles(now),
      cards: [
        isScheme ? adviceCard() : topOfWatchlist(),
        element("div.side", {}, movedCard(), dataCard()),
      ],
    };
  },
};
