// Whether to trust the figures: findings, the ledger, rows read and movements.

const SEVERITIES = ["blocking", "rejected", "break", "warning", "ok", "not_comparable"];
const gravestFirst = (rows, key, amount) =>
  [...rows].sort(
    (a, b) =>
      SEVERITIES.indexOf(a[key]) - SEVERITIES.indexOf(b[key]) ||
      Math.abs(b[amount]) - Math.abs(a[amount]),
  );

const withOwner = (line) => ({
  ...line,
  whose: [line.country, line.partner, line.scheme_id].filter(Boolean).join(", ") || "Whole book",
});

// The lines that hold some of the selection.
function ledgerLines() {
  const segments = data.segments.filter(agrees);
  const held = ["country", "partner", "scheme_id"].map((key) => [
    key,
    new Set(distinct(segments, key)),
  ]);
  const concerns = (line) =>
    held.every(([key, names]) => line[key] === null || names.has(line[key]));
  return data.reconciliation.filter(
    (line) => !chosen.filters.size || (segments.length && concerns(line)),
  );
}

function dataState() {
  const lines = ledgerLines();
  const count = (status) => lines.filter((line) => line.status === status).length;
  const ledger = count("break")
    ? ["break", counted(count("break"), "break")]
    : count("warning")
      ? ["warning", counted(count("warning"), "warning")]
      : count("ok")
        ? ["ok", "Agrees"]
        : ["warning", lines.length ? "Not comparable" : "No ledger"];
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
    title: "Reconciliation to the ledger",
    first: 6,
    note: `${show(agreeing, "whole")} of ${counted(lines.length, "line")} agree${incomparable ? `, and ${show(incomparable, "whole")} cannot be compared` : ""}. The gravest come first, each in its own currency.`,
    empty: data.reconciliation.length ? noData() : "No ledger was given, so nothing is reconciled.",
    rows: lines.map(withOwner),
    columns: [
      column("status", "Status", "status"),
      column("whose", "Of"),
      column("period", "Period"),
      column("account", "Account", "code"),
      column("currency", "Currency"),
      column("extract_amount", "Extracts", "whole"),
      column("ledger_amount", "Ledger", "whole"),
      column("gap", "Gap", "signed"),
      column("gap_ratio", "Gap, %", "change"),
      column("explained_share", "Explained by rejected rows", "percent"),
      aside("note", "Note", "prose"),
    ],
  });
}

function bulkTable() {
  return table({
    id: "bulk",
    title: "Business known only from the ledger",
    empty: noData(),
    note: "It has no policies in the extracts, so it is in no other figure and is not projected.",
    rows: data.bulk_schemes
      .filter(agrees)
      .map(withOwner)
      .sort((a, b) => b.year - a.year),
    columns: [
      column("whose", "Of"),
      column("year", "Year", "plain"),
      column("premium", "Premium", "whole"),
      column("premium_basis", "Premium is"),
      column("claims", "Claims", "whole"),
      column("claims_basis", "Claims are"),
      column("loss_ratio", "Loss ratio", "percent"),
    ],
  });
}

function movementsTable() {
  const rows = ofCovers(data.movements);
  const signs = {
    opening: 1,
    new: 1,
    lapsed: -1,
    died: -1,
    expired: -1,
    corrections: 1,
    closing: 1,
  };
  const movement = ([name, sign]) => ({
    name,
    covers: sign * sum(rows, `${name}_covers`),
    premium: sign * sum(rows, `${name}_premium`),
  });
  return table({
    id: "movements",
    half: true,
    title: "Movements of covers in force",
    empty: noData(),
    note: `${rows[0]?.previous_month ? `Since the close of ${show(rows[0].previous_month, "month")}` : "Over the month, from this close's extracts"}.`,
    rows: rows.length ? Object.entries(signs).map(movement) : [],
    columns: [
      column("name", "Movement", "code"),
      column("covers", "Covers", "whole"),
      column("premium", "A year's premium", "whole"),
    ],
  });
}

const qualitySection = {
  title: "Data quality",
  name: "Data",
  build: () => ({
    lead: "Rejected rows are left out of every figure. Rows with a warning are used as they came.",
    scope: [
      unfollowed("Ledger lines are", ["country", "partner"]),
      unfollowed("Movements are", ["country", "partner", "product", "cover"]),
      unfollowed("Rows and findings are", ["net"]),
    ]
      .join(" ")
      .trim(),
    cards: [
      reconciliationTable(),
      data.bulk_schemes.length && bulkTable(),
      movementsTable(),
      table({
        id: "rows",
        half: true,
        title: "Rows read",
        note: "The share is by amount, duplicates aside.",
        rows: data.row_accounting.filter((row) => row.rows_read),
        columns: [
          column("extract", "Extract", "code"),
          column("rows_read", "Read", "whole"),
          column("rows_kept", "Kept", "whole"),
          column("rows_rejected", "Rejected", "whole"),
          column("rejected_share", "Share rejected", "finePercent"),
        ],
      }),
      table({
        id: "findings",
        title: "Findings",
        empty: "The checks found nothing to report.",
        first: 8,
        rows: gravestFirst(data.quality_findings, "severity", "amount"),
        columns: [
          column("severity", "Severity", "status"),
          column("extract", "In", "code"),
          column("message", "Finding", "prose"),
          column("row_count", "Rows", "whole"),
          column("amount", "Amount", "whole"),
        ],
      }),
    ],
  }),
};
