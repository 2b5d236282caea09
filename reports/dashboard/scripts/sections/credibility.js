// The claim frequencies that the projection uses, and how each model would have forecast last year.

const MODELS = {
  standard: "Standard",
  raw: "Raw experience",
  buhlmann_straub: "Bühlmann-Straub",
  jewell: "Jewell",
};
const modelName = (model) => MODELS[model] ?? show(model, "code");

function credibilityChart(rows, redraw) {
  const byCover = [...groupBy(rows, (row) => row.cover)].sort(
    ([, a], [, b]) => sum(b, "claim_count") - sum(a, "claim_count"),
  );
  const [cover, control] = pick(
    "Cover of the frequencies",
    codes(byCover.map(([name]) => name)),
    redraw,
  );
  const schemes = rows
    .filter((row) => row.cover === cover)
    .sort((a, b) => b.expected_count - a.expected_count);
  return chart({
    id: "frequencies",
    kind: "bar",
    controls: [control],
    empty: noData(),
    height: 360,
    title: "Claim frequency against the standard",
    note: `The largest scheme first${schemes.length > MOST_BARS ? `, ${MOST_BARS} of ${schemes.length}` : ""}. The smaller it is, the less its own record is believed.`,
    rows: schemes
      .slice(0, MOST_BARS)
      .map((row) => ({ ...row, observed: ratio(row.claim_count, row.expected_count) })),
    columns: [
      column("scheme_id", "Scheme"),
      column("observed", "Observed", "percent", {
        mark: "dots",
        symbol: "circle-open",
        colour: PALETTE[3],
      }),
      column("multiplier", "Projected", "percent", { mark: "dots", colour: PALETTE[0] }),
      aside("claim_count", "Claims", "whole"),
      aside("z", "Credibility", "decimal"),
    ],
    references: [{ value: 1, label: "Standard" }],
  });
}

function backtestChart() {
  const tested = data.backtest.filter(agrees);
  const rows = [...groupBy(tested, (row) => row.model)].map(([model, own]) => {
    const [forecast, actual] = [sum(own, "forecast_claim_count"), sum(own, "actual_claim_count")];
    const missed = own.reduce(
      (total, row) => total + Math.abs(row.forecast_claim_count - row.actual_claim_count),
      0,
    );
    const cost = ratio(sum(own, "forecast_claims_incurred"), sum(own, "actual_claims_incurred"));
    return {
      model: modelName(model),
      forecast,
      actual,
      missed: ratio(missed, actual),
      costError: difference(cost, 1),
    };
  });
  return chart({
    id: "backtest",
    kind: "bar",
    height: 360,
    title: `Back-test${tested.length ? ` on ${tested[0].year}` : ""}: how far each model missed`,
    note: "Claims forecast a year ahead against those that came, partner by partner, as a share of all claims. Shorter is better.",
    empty: data.backtest.length
      ? noData()
      : "A back-test needs a complete year with experience before it.",
    rows: rows.filter((row) => row.missed !== null),
    columns: [
      column("model", "Model"),
      column("missed", "Missed by", "percent"),
      aside("forecast", "Claims forecast", "whole"),
      aside("actual", "Claims", "whole"),
      aside("costError", "Error on their cost", "change"),
    ],
  });
}

const credibilitySection = {
  title: "Credibility",
  build(redraw) {
    const rows = ofCovers(data.assumptions).map((row) => ({ ...row, model: modelName(row.model) }));
    return {
      lead: "A scheme's own claims are blended with its peers' and with the standard assumptions, according to how much they prove.",
      scope: [
        unfollowed("Frequencies are", ["country", "partner", "product", "cover", "net"]),
        unfollowed("The back-test is", ["country", "partner", "net"]),
      ]
        .join(" ")
        .trim(),
      cards: [
        credibilityChart(rows, redraw),
        backtestChart(),
        table({
          id: "assumptions",
          title: "Claim frequencies by scheme and cover",
          empty: noData(),
          first: 8,
          note: "Accepted claims per year of exposure. From 0 to 1, credibility weighs the scheme against its peers, then that estimate against the standard.",
          rows: rows.sort((a, b) => b.claim_count - a.claim_count),
          columns: [
            column("scheme_id", "Scheme"),
            column("partner", "Partner"),
            column("cover", "Cover", "code"),
            column("exposure_years", "Exposure, years", "whole"),
            column("claim_count", "Claims", "whole"),
            column("standard_frequency", "Standard", "finePercent"),
            column("observed_frequency", "Observed", "finePercent"),
            column("chosen_frequency", "Projected", "finePercent"),
            column("z", "Scheme's credibility", "decimal"),
            column("country_z", "Country's credibility", "decimal"),
            column("model", "Model"),
          ],
        }),
      ],
    };
  },
};
