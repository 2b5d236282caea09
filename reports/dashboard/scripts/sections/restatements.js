// Past months as first reported and as now known.

function restatedChart() {
  const firstCloses = new Map(data.firstCloses.map((row) => [row.month, row.first_close]));
  const rows = [...groupBy(ofSegments(data.restated), (row) => row.month)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([month, own]) => {
      const [claims, firstClaims] = [
        sum(own, "claims_incurred"),
        sum(own, "first_claims_incurred"),
      ];
      const [premium, firstPremium] = [
        sum(own, "earned_premium"),
        sum(own, "first_earned_premium"),
      ];
      const firstClose = firstCloses.get(month);
      const isLater = firstClose > month.slice(0, 7);
      return {
        month: show(month, "month") + (isLater ? "*" : ""),
        firstClose,
        isLater,
        claims,
        firstClaims,
        premium,
        firstPremium,
        first: ratio(firstClaims, firstPremium),
        now: ratio(claims, premium),
      };
    });
  const later = distinct(
    rows.filter((row) => row.isLater),
    "firstClose",
  ).map((close) =>
    t(
      "* First reported at a later close, that of {close:long_month}, when more of the month's claims were known.",
      { close },
    ),
  );
  return chart({
    id: "restated",
    kind: "column",
    half: false,
    height: 260,
    title: t("Loss ratio of past months, as first reported and as now known"),
    note: sentences(
      t("Gross. A month that keeps rising was under-reserved when it was first reported."),
      later.length > 1 ? t("* First reported at a later close than the month's own.") : later[0],
    ),
    empty: data.restated.length ? noData() : t("No month has been reported before."),
    rows,
    columns: [
      column("month", t("Month")),
      column("first", t("As first reported"), "percent", { colour: "#b9c3ce" }),
      column("now", t("As now known"), "percent", { colour: PALETTE[0] }),
      aside("firstClose", t("First reported at the close of"), "month"),
      aside("firstClaims", t("Claims, first reported"), "whole"),
      aside("claims", t("Claims, now"), "whole"),
      aside("firstPremium", t("Premium, first reported"), "whole"),
      aside("premium", t("Premium, now"), "whole"),
    ],
  });
}
