// Mortgages and consumer loans: how each does, and how their types are known.

const SOURCES = {
  extract: "Given in the extract",
  scheme: "Given by the scheme",
  model: "Random forest",
  rule: "Amount and term rule",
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
    title: "Where each loan's type comes from",
    note: "Policies.",
    rows,
    height: 220,
    empty: noData("No policy has a loan."),
    columns: [
      column("source", "Source"),
      column("mortgage", "Mortgage", "whole"),
      column("consumer", "Consumer", "whole"),
      aside("doubtful", "Doubtful", "whole"),
    ],
  });
}

function reliance() {
  const features = [...data.loan_type_importances]
    .sort((a, b) => b.importance - a.importance)
    .slice(0, 3);
  const named = features.map(
    ({ feature, importance }) => `${feature.replaceAll("_", " ")} (${show(importance, "percent")})`,
  );
  return named.length ? `The forest relies most on ${named.join(", ")}.` : "";
}

const loanTypesSection = {
  title: "Loan types",
  build: () => ({
    lead: "Mortgage borrowers die less often than consumer borrowers, so a missing type is inferred from the loan.",
    scope: [
      unfollowed("Counts are", ["country", "partner", "loan_type", "net"]),
      unfollowed("The classifier's scores are", ["net"]),
    ]
      .join(" ")
      .trim(),
    cards: [
      table({
        id: "loan-types",
        title: "Figures by loan type",
        note: `${period().label}, ${side()}.`,
        empty: noData(),
        rows: figuresBy(inPeriod(), "loan_type"),
        columns: [column("name", "Loan type", "code"), ...FIGURE_COLUMNS],
      }),
      sourcesChart(),
      table({
        id: "classifier",
        half: true,
        title: "How often the inferred type is right",
        note: `On loans of known type that were kept out of training. ${reliance()}`,
        empty: "No type had to be inferred, or none could be checked.",
        rows: data.loan_type_validation
          .filter((row) => row.test_count)
          .map((row) => ({ ...row, method: SOURCES[row.method] })),
        columns: [
          column("method", "Method"),
          column("test_count", "Loans tested", "whole"),
          column("accuracy", "Right", "percent"),
          column("mortgage_recall", "Mortgages", "percent"),
          column("consumer_recall", "Consumer loans", "percent"),
        ],
      }),
    ],
  }),
};
