// A table that sorts on a click of its headers, and shows its first rows until asked for all.

const column = (key, label, format = "text", more = {}) => ({ key, label, format, ...more });
const aside = (key, label, format) => column(key, label, format, { aside: true });
const WORDY = ["text", "prose", "status", "code", "month", "day"];
const alignment = ({ format }) => (["code", "month", "day"].includes(format) ? "text" : format);

function tableCell(row, spec) {
  const value = row[spec.key];
  if (spec.cell) return spec.cell(row);
  const content = spec.format === "status" && value ? badge(value) : show(value, spec.format);
  const attributes = typeof value === "number" ? { "data-value": value } : {};
  if (spec.format === "text" && value?.length > 30) attributes.title = value;
  return element(`td.${alignment(spec)}`, attributes, content);
}

function tableRow(row, columns) {
  const cells = columns.map((spec) => tableCell(row, spec));
  cells.forEach((cell, i) => (cell.dataset.label = columns[i].label));
  return element("tr", {}, cells);
}

// The total, which stays last however the rows are sorted. What it does not give is left blank.
function footerRow(footer, columns) {
  const blank = { cell: () => element("td") };
  const own = ({ key, label, format }) =>
    (footer[key] ?? null) === null
      ? { label: "", ...blank }
      : {
          key,
          label,
          format: typeof footer[key] === "string" && format !== "status" ? "text" : format,
        };
  return tableRow(footer, columns.map(own));
}

function sortedBy(rows, { key }, direction) {
  const missing = (row) => row[key] === null || row[key] === undefined;
  const order = (a, b) => (typeof a === "string" ? compareText(a, b) : a - b);
  return [...rows].sort((a, b) =>
    missing(a) || missing(b) ? missing(a) - missing(b) : direction * order(a[key], b[key]),
  );
}

function tableBody({ columns: all, rows, footer, printsAll, first = 12 }) {
  const columns = all.filter((spec) => !spec.aside);
  const [body, more] = [element("tbody"), element(printsAll ? "p.more.on-screen" : "p.more")];
  let [ordered, limit] = [rows, rows.length <= first + 3 ? rows.length : first];

  function draw() {
    const lines = (printsAll ? ordered : ordered.slice(0, limit)).map((row) =>
      tableRow(row, columns),
    );
    for (const line of lines.slice(limit)) line.classList.add("on-paper");
    body.replaceChildren(...lines);
    const showAll = () => {
      limit = rows.length;
      draw();
    };
    more.hidden = limit >= rows.length;
    more.replaceChildren(
      t("First {limit:whole} of {count:whole} rows.", { limit, count: rows.length }),
      " ",
      element("button.link", { onclick: showAll }, t("Show all")),
    );
  }

  const headers = columns.map((spec) => {
    const onclick = () => {
      const was = header.getAttribute("aria-sort");
      const rising = was ? was === "descending" : WORDY.includes(spec.format);
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", rising ? "ascending" : "descending");
      ordered = sortedBy(rows, spec, rising ? 1 : -1);
      draw();
    };
    const button = element("button", { onclick }, spec.label);
    const header = element(`th.${alignment(spec)}`, { scope: "col" }, button);
    return header;
  });
  draw();
  const grid = element(
    "table",
    {},
    element("thead", {}, element("tr", { "data-label": t("Sort by") }, headers)),
    body,
    footer && element("tfoot", {}, footerRow(footer, columns)),
  );
  return [element("div.scroller", {}, grid), more];
}

const table = (spec) => card(spec, () => tableBody(spec));
