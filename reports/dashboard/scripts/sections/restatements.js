// Past months as first reported and as now known.

function restatedChart() {
  const rows = [...groupBy(ofSegments(data.restated), (row) => row.month)].map(([month, own]) => {
    const [claims, firstClaims] = [sum(own, "claims_incurred"), sum(own, "first_claims_incurred")];
    const [premium, firstPremium] = [sum(own, "earned_premium"), sum(own, "first_earned_premium")];
    return {
      month: month.slice(0, 7),
      claims,
      firstClaims,
      premium,
      firstPremium,
      first: ratio(firstClaims, firstPremium),
      now: ratio(claims, premium),
    };
  });
  return chart({
    id: "restated",
    kind: "column",
    half: false,
    height: 260,
    title: "Loss ratio of past months, as first reported and as now known",
    note: "Gross. A month that keeps rising was under-reserved when it was first reported.",
    empty: data.restated.length ? noData() : "No month has been reported before.",
    rows: rows.sort((a, b) => compareText(a.month, b.month)),
    columns: [
      column("month", "Month", "month"),
      column("first", "As first reported", "percent", { colour: "#b9c3ce" }),
      column("now", "As now known", "percent", { colour: PALETTE[0] }),
      aside("firstClaims", "Claims, first reported", "whole"),
      aside("claims", "Claims, now", "whole"),
      aside("firstPremium", "Premium, first reported", "whole"),
      aside("premium", "Premium, now", "whole"),
    ],
  });
}
