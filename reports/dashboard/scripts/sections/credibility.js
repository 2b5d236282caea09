// The claim frequencies that the projection uses, and how each model would have forecast last year.

const MODELS = {
  standard: t("Standard"),
  raw: t("Raw experience"),
  buhlmann_straub: "Bühlmann-Straub",
  jewell: "Jewell",
};
const modelName = (model) => MODELS[model] ?? show(model, "code");

function credibilityChart(rows, redraw) {
  const byCover = [...groupBy(rows, (row) => row.cover)].sort(
    ([, a], [, b]) => sum(b, "claim_count") - sum(a, "claim_count"),
  );
  const [cover, control] = pick(
    t("Cover of the frequencies"),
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
    title: t("Claim frequency against the standard"),
    note: sentences(
      t("The largest scheme first. The smaller it is, the less its own record is believed."),
      firstOf(MOST_BARS, schemes.length),
    ),
    rows: schemes
      .slice(0, MOST_BARS)
      .map((row) => ({ ...row, observed: ratio(row.claim_count, row.expected_count) })),
    columns: [
      column("scheme_id", t("Scheme")),
      column("observed", t("Observed"), "percent", {
        mark: "dots",
        symbol: "circle-open",
        colour: PALETTE[3],
      }),
      column("multiplier", t("Projected"), "percent", { mark: "dots", colour: PALETTE[0] }),
      aside("claim_count", t("Claims"), "whole"),
      aside("z", t("Credibility"), "decimal"),
    ],
    references: [{ value: 1, label: t("Standard") }],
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
    title: tested.length
      ? t("Back-test on {year}: how far each model missed", { year: calendarLabel(tested[0].year) })
      : t("Back-test"),
    note: t(
      "Claims forecast a year ahead against those that came, partner by partner, as a share of all claims. Shorter is better.",
    ),
    empty: data.backtest.length
      ? noData()
      : t("A back-test needs a complete year with experience before it."),
    rows: rows.filter((row) => row.missed !== null),
    columns: [
      column("model", t("Model")),
      column("missed", t("Missed by"), "percent"),
      aside("forecast", t("Claims forecast"), "whole"),
      aside("actual", t("Claims"), "whole"),
      aside("costError", t("Error on their cost"), "change"),
    ],
  });
}

const credibilitySection = {
  id: "credibility",
  title: t("Credibility"),
  build(redraw) {
    const rows = ofCovers(data.assumptions).map((row) => ({ ...row, model: modelName(row.model) }));
    return {
      lead: t(
        "A scheme's own claims are blended with its peers' and with the standard assumptions, according to how much they prove.",
      ),
      scope: sentences(
        unfollowed(t("Frequencies"), [...BY_COVER, "net"]),
        unfollowed(t("Back-test"), ["country", "partner", "net"]),
      ),
      cards: [
        credibilityChart(rows, redraw),
        backtestChart(),
        table({
          id: "assumptions",
          title: t("Claim frequencies by scheme and cover"),
          empty: noData(),
          first: 8,
          note: t(
            "Accepted claims per year of exposure. From 0 to 1, credibility weighs the scheme against its peers, then that estimate against the standard.",
          ),
          rows: rows.sort((a, b) => b.claim_count - a.claim_count),
          columns: [
            linkColumn("scheme_id"),
            linkColumn("partner"),
            column("cover", t("Cover"), "code"),
            column("exposure_years", t("Exposure, years"), "whole"),
            column("claim_count", t("Claims"), "whole"),
            column("standard_frequency", t("Standard"), "finePercent"),
            column("observed_frequency", t("Observed"), "finePercent"),
            column("chosen_frequency", t("Projected"), "finePercent"),
            column("z", t("Scheme's credibility"), "decimal"),
            column("country_z", t("Country's credibility"), "decimal"),
            column("model", t("Model")),
          ],
        }),
      ],
    };
  },
};
