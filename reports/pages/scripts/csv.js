// Downloads. Numbers keep their decimals; text that a spreadsheet would run as a formula is quoted.

// What a spreadsheet expects where the page's language is spoken.
const CSV = LANGUAGE === "fr" ? { separator: ";", point: "," } : { separator: ",", point: "." };

function csvCell(value) {
  if (value === null || value === undefined) return "";
  if (typeof value !== "string") return String(value).replace(".", CSV.point);
  // Another language's spreadsheet starts a new cell after each of its own separators.
  const inert = value.replace(/(^|[,;\t\r\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}

function downloadCsv({ title, columns, rows, footer }) {
  const ends = ({ label, band }) =>
    (band ?? []).map((key, i) => ({
      key,
      label: i ? t("{label}, upper end", { label }) : t("{label}, lower end", { label }),
    }));
  // A column that is only a range is its two ends.
  const all = columns.flatMap((column) =>
    column.band?.includes(column.key) ? ends(column) : [column, ...ends(column)],
  );
  const cell = (row, { key, format }) =>
    row[key] && ["code", "status"].includes(format) ? show(row[key], "code") : row[key];
  const lines = [
    all.map((column) => column.label),
    ...[...rows, ...(footer ? [footer] : [])].map((row) => all.map((column) => cell(row, column))),
  ];
  const text = lines.map((line) => `${line.map(csvCell).join(CSV.separator)}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${slug(title)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
