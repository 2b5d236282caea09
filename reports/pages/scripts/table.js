// A table that sorts on a click of its headers, and shows its first rows until asked for all.

const column = (key, label, format = "text", more = {}) => ({ key, label, format, ...more });
const aside = (key, label, format) => column(key, label, format, { aside: true });
const WORDY = ["text", "prose", "status", "code", "month"];
const alignment = ({ format }) => (["code", "month"].includes(format) ? "text" : format);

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

function sortedBy(rows, { key }, direction) {
  const missing = (row) => row[key] === null || row[key] === undefined;
  const order = (a, b) => (typeof a === "string" ? compareText(a, b) : a - b);
  return [...rows].sort((a, b) =>
    missing(a) || missing(b) ? missing(a) - missing(b) : direction * order(a[key], b[key]),
  );
}

function tableBody({ columns: all, rows, first = 12 }) {
  const columns = all.filter((spec) => !spec.aside);
  const [body, more] = [element("tbody"), element("p.more")];
  let [ordered, limit] = [rows, rows.length <= first + 3 ? rows.length : first];

  function draw() {
    body.replaceChildren(...ordered.slice(0, limit).map((row) => tableRow(row, columns)));
    const showAll = () => {
      limit = rows.length;
      draw();
    };
    more.hidden = limit >= rows.length;
    more.replaceChildren(
      `First ${limit} of ${counted(rows.length, "row")}. `,
      element("button.link", { onclick: showAll }, "Show all"),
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
  const grid = element("table", {}, element("thead", {}, element("tr", {}, headers)), body);
  return [element("div.scroller", {}, grid), more];
}

const table = (spec) => card(spec, () => tableBody(spec));
