// The reader's choices in the page's address, such as #bridge&partner=Prestalba&period=past&net=1.

const parameter = (key) => (key === "scheme_id" ? "scheme" : key);

// The address of what is chosen, with `changes`. Without a `section`, it is the top of the page.
function address(changes = {}) {
  const { section, filters, period, net } = { ...chosen, ...changes };
  const plain = (key, value) =>
    (key === "partner" && data.close.late.find((name) => marked(name) === value)) || value;
  const values = new URLSearchParams(
    FILTERS.filter(({ key }) => filters.has(key)).map(({ key }) => [
      parameter(key),
      plain(key, filters.get(key)),
    ]),
  );
  if (period !== "year") values.set("period", period);
  if (net) values.set("net", 1);
  return `#${[section !== "overview" && section, String(values)].filter(Boolean).join("&")}`;
}

// What an address chooses, and the parts of it that mean nothing in this close.
function readAddress(hash, sectionIds) {
  const read = { period: "year", net: false, filters: new Map(), section: null, ignored: [] };
  for (const [name, given] of new URLSearchParams(hash.slice(1))) {
    const key = FILTERS.find((filter) => parameter(filter.key) === name)?.key;
    const value = key === "partner" ? marked(given) : given;
    if (key && data.segments.some((segment) => segment[key] === value))
      read.filters.set(key, value);
    else if (name === "period" && data.periods.some((one) => one.period === value))
      read.period = value;
    else if (name === "net" && ["0", "1"].includes(value)) read.net = value === "1";
    else if (!value && sectionIds.includes(name)) read.section = name;
    else read.ignored.push(clipped(value ? `${name}=${value}` : name, 40));
  }
  return { ...read, filters: withPartner(read.filters) };
}

// A scheme is reached through its partner.
function withPartner(filters) {
  if (!filters.has("scheme_id") || filters.has("partner")) return filters;
  const own = data.segments.filter((segment) => segment.scheme_id === filters.get("scheme_id"));
  const partners = distinct(own, "partner");
  return partners.length === 1 ? new Map(filters).set("partner", partners[0]) : filters;
}

// The filters once `values` are chosen too. Null clears one, and a choice of partner clears the scheme.
function filtersWith(values) {
  const filters = new Map(chosen.filters);
  if ("partner" in values) filters.delete("scheme_id");
  for (const [key, value] of Object.entries(values))
    if (value === null) filters.delete(key);
    else filters.set(key, value);
  return withPartner(filters);
}

// A link down to the page of `values`, unless that is this page or it has no figures.
function linkTo(values, ...content) {
  const filters = filtersWith(values);
  const exists = Object.entries(values).every(([key, value]) =>
    data.segments.some((segment) => segment[key] === value),
  );
  const href = address({ filters });
  return exists && href !== address()
    ? element("a", { href }, content)
    : element("span", {}, content);
}

// A column of the names of a filter's values, each a link.
function linkColumn(level, key = level) {
  const filter = filterOn(level);
  return column(key, filter.label, filter.format, {
    cell: (row) => element("td.text", {}, linkTo({ [level]: row[key] }, nameAt(filter, row[key]))),
  });
}

// Whose a line of the ledger or of the budget is.
const withOwner = (line) => ({
  ...line,
  whose:
    BY_SCHEME.map((key) => line[key])
      .filter(Boolean)
      .join(", ") || t("Whole book"),
});
const ownerColumn = column("whose", t("Scope"), "text", {
  cell(line) {
    const key = BY_SCHEME.findLast((one) => line[one]);
    return element(
      "td.text",
      { title: line.whose },
      key ? linkTo({ [key]: line[key] }, line.whose) : line.whose,
    );
  },
});
