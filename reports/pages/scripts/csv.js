// Downloads. Numbers keep their decimals; text that a spreadsheet would run as a formula is quoted.

function csvCell(value) {
  if (value === null || value === undefined) return "";
  if (typeof value !== "string") return String(value);
  // Where lists are separated by semicolons, a spreadsheet starts a new cell after each.
  const inert = value.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}

function downloadCsv({ title, columns, rows }) {
  const ends = ({ label, band }) =>
    (band ?? []).map((key, i) => ({ key, label: `${label}, ${i ? "upper" : "lower"} end` }));
  const all = columns.flatMap((column) => [column, ...ends(column)]);
  const lines = [all.map((c) => c.label), ...rows.map((row) => all.map((c) => row[c.key]))];
  const text = lines.map((line) => `${line.map(csvCell).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${slug(title)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
