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
      ? `${show(difference(now[key], before[key]), format)} from ${show(before[key], level)} at the last close`
      : data.close.previous
        ? "Nothing to compare at the last close"
        : "First close: nothing to compare";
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
        ? [["90% range", between(...ends[key], key === "result" ? "short" : "wholePercent")]]
        : []),
      ...around.map(([label, then]) => [label, show(then[key], format)]),
    ]);
  const amount = (label, key) =>
    tile(
      {
        label: `${label}, ${data.close.currency}`,
        value: now[key],
        format: "whole",
        note: since(key, "shortSigned", "short"),
      },
      context(key, isNarrow() ? "short" : "whole"),
    );
  const share = (label, key, ...extras) =>
    tile(
      { label, value: now[key], format: "percent", note: since(key, "points", "percent") },
      ...extras,
      context(key, "percent"),
    );
  return [
    amount("Earned premium", "premium"),
    share("Loss ratio", "loss"),
    share("Combined ratio", "combined", now.status && [badge(now.status), gauge(now.combined)]),
    amount("Result", "result"),
  ];
}

function headline(now) {
  if (now.combined === null) return `${period().label}: no premium`;
  const { profitable, unacceptable, year } = data.close;
  const [low, high] = [profitable, unacceptable].map((limit) => show(limit, "shortPercent"));
  const opening = {
    year: `${year} ${period().last ? "is expected to end" : "ended"} at`,
    to_date: `${year} so far has run at`,
    past: "The last 12 months ran at",
    coming: "The next 12 months are expected at",
  }[chosen.period];
  const standing = {
    profitable: `under the ${low} threshold`,
    watch: `between ${low} and ${high}`,
    unacceptable: `above the ${high} limit`,
  };
  return `${opening} a ${chosen.net ? "net " : ""}combined ratio of ${show(now.combined, "percent")}, ${standing[now.status]}`;
}

function chanceSentence() {
  const chance = rangeOf()?.probability_unacceptable;
  if (chance === undefined) return "";
  const shown = chance < 0.01 ? "under 1%" : chance > 0.99 ? "over 99%" : show(chance, "wholePercent");
  return `The chance of ending above ${show(data.close.unacceptable, "shortPercent")} is ${shown}. `;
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
  const largest = steps.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)).slice(0, 5);
  const line = ({ name, change, result }) => [
    name,
    `${show(change, "finePoints")} (${show(result, "signed")})`,
  ];
  return card(
    {
      id: "moved",
      title: `Why the ${data.close.year} ratio moved`,
      note: largest.length && "The largest causes, with their effect on the result.",
    },
    () =>
      largest.length
        ? facts(largest.map(line))
        : nothing(bridgeSteps().length ? "It did not move." : noBridge()),
  );
}

function dataCard() {
  const { ledger, warnings, rejected, read } = dataState();
  const policies = data.row_accounting.find((row) => row.extract === "policies");
  const reserves = ofCovers(data.reserves).filter(agrees);
  const [ibnr, adjusted] = [sum(reserves, "ibnr"), sum(reserves, "ibnr_adjustment")];
  const latest = [...data.projection_coverage].sort((a, b) => b.year - a.year).slice(0, 1);
  const partial = latest.filter((row) => row.bulk_premium);
  return card({ id: "state", title: "State of the data" }, () =>
    facts([
      ["Reconciliation to the ledger", badge(...ledger)],
      [
        `Rows rejected${rejected ? ` (${show(policies?.rejected_share, "percent")} of premium)` : ""}`,
        badge(rejected ? "warning" : "ok", `${show(rejected, "whole")} of ${show(read, "whole")}`),
      ],
      ["Warnings", badge(warnings ? "warning" : "ok", show(warnings, "whole"))],
      ["Estimate for unreported claims, gross", money(ibnr)],
      ...(adjusted ? [["Of which the actuary's adjustments", money(adjusted)]] : []),
      ...partial.map((row) => [
        `Share of ${row.year} premium in these figures`,
        badge("warning", show(row.projected_share, "percent")),
      ]),
    ]),
  );
}

const overviewSection = {
  title: "Overview",
  build() {
    const now = figures(inPeriod());
    return {
      heading: headline(now),
      lead: luckSentence(now) + chanceSentence() + watchlistSummary(),
      scope: [
        unfollowed("Each scheme's figures are", ["country", "partner"]),
        unfollowed("Rejected rows and warnings are", ["net"]),
      ]
        .join(" ")
        .trim(),
      tiles: headlineTiles(now),
      cards: [topOfWatchlist(), element("div.side", {}, movedCard(), dataCard())],
    };
  },
};
