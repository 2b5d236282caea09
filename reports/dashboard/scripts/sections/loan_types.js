// Mortgages and consumer loans: how each does, and how their types are known.

const SOURCES = {
  extract: t("Given in the extract"),
  scheme: t("Given by the scheme"),
  model: t("Random forest"),
  rule: t("Amount and term rule"),
};

function sourcesChart() {
  const known = ofSchemes(data.loan_type_sources).filter(agrees);
  const rows = [...groupBy(known, (row) => row.source)].map(([source, own]) => {
    const count = (type) =>
      sum(
        own.filter((row) => row.loan_type === type),
        "policy_count",
      );
    return {
      source: SOURCES[source],
      mortgage: count("mortgage"),
      consumer: count("consumer"),
      doubtful: sum(own, "doubtful_count"),
    };
  });
  return chart({
    id: "loan-sources",
    kind: "bar",
    title: t("Where each loan's type comes from"),
    note: t("Policies."),
    rows,
    height: 220,
    empty: noData(t("No policy has a loan.")),
    columns: [
      column("source", t("Source")),
      column("mortgage", t("Mortgage"), "whole"),
      column("consumer", t("Consumer"), "whole"),
      aside("doubtful", t("Doubtful"), "whole"),
    ],
  });
}

function reliance() {
  const features = [...data.loan_type_importances]
    .sort((a, b) => b.importance - a.importance)
    .slice(0, 3);
  const named = features.map(
    ({ feature, importance }) =>
      `${show(feature, "code").toLowerCase()} (${show(importance, "percent")})`,
  );
  return named.length
    ? t("The forest relies most on {features}.", { features: named.join(", ") })
    : "";
}

const loanTypesSection = {
  id: "loan-types",
  title: t("Loan types"),
  build: () => ({
    lead: t(
      "Mortgage borrowers die less often than consumer borrowers, so a missing type is inferred from the loan.",
    ),
    scope: sentences(
      unfollowed(t("Counts"), [...BY_SCHEME, "loan_type", "net"]),
      unfollowed(t("The classifier's scores"), ["net"]),
    ),
    cards: [
      table({
        id: "loan-types",
        title: t("Figures by loan type"),
        note: periodAndSide(),
        empty: noData(),
        rows: figuresBy(inPeriod(), "loan_type"),
        columns: [linkColumn("loan_type", "name"), ...FIGURE_COLUMNS],
      }),
      sourcesChart(),
      table({
        id: "classifier",
        half: true,
        title: t("How often the inferred type is right"),
        note: sentences(t("On loans of known type that were kept out of training."), reliance()),
        empty: t("No type had to be inferred, or none could be checked."),
        rows: data.loan_type_validation
          .filter((row) => row.test_count)
          .map((row) => ({ ...row, method: SOURCES[row.method] })),
        columns: [
          column("method", t("Method")),
          column("test_count", t("Loans tested"), "whole"),
          column("accuracy", t("Right"), "percent"),
          column("mortgage_recall", t("Mortgages"), "percent"),
          column("consumer_recall", t("Consumer loans"), "percent"),
        ],
      }),
    ],
  }),
};
