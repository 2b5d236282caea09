// Whether to trust the figures: findings, the ledger, rows read and movements.

const SEVERITIES = ["blocking", "rejected", "break", "warning", "ok", "not_comparable"];
const gravestFirst = (rows, key, amount) =>
  [...rows].sort(
    (a, b) =>
      SEVERITIES.indexOf(a[key]) - SEVERITIES.indexOf(b[key]) ||
      Math.abs(b[amount]) - Math.abs(a[amount]),
  );

const ledgerLines = () => data.reconciliation.filter(isOwnLine);

function dataState() {
  const lines = ledgerLines();
  const count = (status) => lines.filter((line) => line.status === status).length;
  const ledger = count("break")
    ? ["break", t("{count:whole} {count:break|breaks}", { count: count("break") })]
    : count("warning")
      ? ["warning", t("{count:whole} {count:warning|warnings}", { count: count("warning") })]
      : count("ok")
        ? ["ok", t("Agrees")]
        : lines.length
          ? ["warning", t("Not comparable")]
          : data.reconciliation.length
            ? [null, t("No line of its own")]
            : ["warning", t("No ledger")];
  return {
    ledger,
    warnings: data.quality_findings.filter((row) => row.severity === "warning").length,
    rejected: sum(data.row_accounting, "rows_rejected"),
    read: sum(data.row_accounting, "rows_read"),
  };
}

function reconciliationTable() {
  const lines = gravestFirst(ledgerLines(), "status", "gap_in_book_currency");
  const [agreeing, incomparable] = ["ok", "not_comparable"].map(
    (status) => lines.filter((line) => line.status === status).length,
  );
  return table({
    id: "reconciliation",
    title: t("Reconciliation to the ledger"),
    first: 6,
    note: sentences(
      t("{agreeing:whole} of {count:whole} {count:line|lines} agree.", {
        agreeing,
        count: lines.length,
      }),
      incomparable && t("{count:whole} cannot be compared.", { count: incomparable }),
      t("The gravest come first, each in its own currency."),
    ),
    empty: data.reconciliation.length
      ? noData()
      : t("No ledger was given, so nothing is reconciled."),
    rows: lines.map(withOwner),
    columns: [
      column("status", t("Status"), "status"),
      ownerColumn,
      column("period", t("Period")),
      column("account", t("Account"), "code"),
      column("currency", t("Currency")),
      column("extract_amount", t("Extracts"), "whole"),
      column("ledger_amount", t("Ledger"), "whole"),
      column("gap", t("Gap"), "signed"),
      column("gap_ratio", t("Gap, %"), "change"),
      column("explained_share", t("Explained by rejected rows"), "percent"),
      aside("note", t("Note"), "prose"),
    ],
  });
}

function bulkTable() {
  return table({
    id: "bulk",
    title: t("Business known only from the ledger"),
    empty: noData(),
    note: t(
      "It has no policies in the extracts, so it is in no other figure and is not projected.",
    ),
    rows: data.bulk_schemes
      .filter(isOwnLine)
      .map(withOwner)
      .sort((a, b) => b.year - a.year),
    columns: [
      ownerColumn,
      column("year", t("Calendar year"), "plain"),
      column("premium", t("Premium"), "whole"),
      column("premium_basis", t("Premium is"), "code"),
      column("claims", t("Claims"), "whole"),
      column("claims_basis", t("Claims are"), "code"),
      column("loss_ratio", t("Loss ratio"), "percent"),
    ],
  });
}

function movementsTable() {
  const rows = ofCovers(data.movements);
  const signs = [
    ["opening", 1],
    ["new", 1],
    ["lapsed", -1],
    ["died", -1],
    ["expired", -1],
    ["corrections", 1],
    ["closing", 1],
  ];
  const movement = ([name, sign]) => ({
    name,
    covers: sign * sum(rows, `${name}_covers`),
    premium: sign * sum(rows, `${name}_premium`),
  });
  return table({
    id: "movements",
    half: true,
    title: t("Movements of covers in force"),
    empty: noData(),
    note: rows[0]?.previous_month
      ? t("Since the close of {previous_month:long_month}.", rows[0])
      : t("Over the month, from this close's extracts."),
    rows: rows.length ? signs.map(movement) : [],
    columns: [
      column("name", t("Movement"), "code"),
      column("covers", t("Covers"), "whole"),
      column("premium", t("A year's premium"), "whole"),
    ],
  });
}

const qualitySection = {
  id: "data",
  title: t("Data quality"),
  name: t("Data"),
  build: () => ({
    lead: t(
      "Rejected rows are left out of every figure. Rows with a warning are used as they came.",
    ),
    scope: sentences(
      isNarrowed() &&
        t(
          "Findings, and ledger lines that may hold other partners' business, are left out. Clear the filters to see them.",
        ),
      unfollowed(t("Ledger lines"), ["country", "partner"]),
      unfollowed(t("Movements"), BY_COVER),
      !isNarrowed() && unfollowed(t("Rows and findings"), ["net"]),
    ),
    cards: [
      reconciliationTable(),
      data.bulk_schemes.length && bulkTable(),
      movementsTable(),
      !isNarrowed() &&
        table({
          id: "rows",
          half: true,
          title: t("Rows read"),
          note: t("The share is by amount, duplicates aside."),
          rows: data.row_accounting.filter((row) => row.rows_read),
          columns: [
            column("extract", t("Extract"), "code"),
            column("rows_read", t("Read"), "whole"),
            column("rows_kept", t("Kept"), "whole"),
            column("rows_rejected", t("Rows rejected"), "whole"),
            column("rejected_share", t("Share rejected"), "finePercent"),
          ],
        }),
      !isNarrowed() &&
        table({
          id: "findings",
          note: LANGUAGE !== "en" && t("The checks' messages are in English."),
          title: t("Findings"),
          empty: t("The checks found nothing to report."),
          first: 8,
          rows: gravestFirst(data.quality_findings, "severity", "amount"),
          columns: [
            column("severity", t("Severity"), "status"),
            column("extract", t("Subject"), "code"),
            column("message", t("Finding"), "prose", {
              cell: (row) => element("td.prose", { lang: "en" }, row.message),
            }),
            column("row_count", t("Rows"), "whole"),
            column("amount", t("Amount"), "whole"),
          ],
        }),
    ],
  }),
};
