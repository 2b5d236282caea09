// The building blocks of a page. Text only ever enters it as text nodes, never as markup.

function element(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node[key] = value;
    else if (value !== undefined && value !== null) node.setAttribute(key, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

// A status has a symbol and a word as well as a colour.
const TONES = {
  good: { symbol: "●", statuses: ["profitable", "ok"] },
  watch: { symbol: "◆", statuses: ["watch", "warning"] },
  bad: { symbol: "▲", statuses: ["unacceptable", "break", "rejected", "blocking"] },
};
const toneOf = (status) => Object.keys(TONES).find((tone) => TONES[tone].statuses.includes(status));

function badge(status, words = status === "ok" ? "OK" : show(status, "code")) {
  const tone = toneOf(status);
  return element(`span.badge.${tone ?? "neutral"}`, {}, tone && `${TONES[tone].symbol} `, words);
}

const nothing = (why) => element("p.empty", {}, why ?? t("There is no data to show."));
const slug = (title) =>
  title
    .toLowerCase()
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");

function tile({ id, label, value, format, note }, ...extras) {
  return element(
    "div.tile",
    { "data-tile": id },
    element("p.label", {}, label),
    element("p.value", { "data-value": value }, show(value, format)),
    note && element("p.note", {}, note),
    ...extras,
  );
}

// `choices` are pairs of a value and its words.
function chooser(label, choices, chosen, onChoice) {
  const onchange = (event) => onChoice(choices[event.target.selectedIndex][0]);
  const options = choices.map(([value, words]) =>
    element("option", { selected: value === chosen ? "" : null }, words),
  );
  return element("select", { "aria-label": label, onchange }, options);
}

// A titled card, which may link to `href`.
// If it has `rows`, they can be downloaded; if they are none, it says `empty`.
function card(spec, content) {
  const isEmpty = spec.rows?.length === 0;
  const download = {
    onclick: () => downloadCsv(spec),
    "aria-label": t("Download {title} as CSV", spec),
  };
  return element(
    spec.half ? "div.card.half" : "div.card",
    { "data-card": spec.id },
    element(
      "header",
      {},
      element("h3", {}, spec.href ? element("a", { href: spec.href }, spec.title) : spec.title),
      spec.controls ?? [],
      spec.rows?.length && element("button.link", download, "CSV"),
    ),
    element("p.note", {}, !isEmpty && spec.note),
    isEmpty ? nothing(spec.empty) : content(),
  );
}
