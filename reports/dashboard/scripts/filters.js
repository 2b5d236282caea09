// The bar of filters, the way back up to the book, and the lines that say what the page holds.

function showFilters(choose) {
  const control = (label, choices, value, change) => {
    const input = chooser(label, choices, value, (next) => choose(change(next)));
    input.classList.toggle("chosen", value !== choices[0][0]);
    return input;
  };
  const filters = FILTERS.map((filter) => {
    const { key, label, all } = filter;
    const value = chosen.filters.get(key) ?? null;
    const isOffered = (segment) =>
      key !== "scheme_id" || segment.scheme_id === value || agrees({ ...segment, scheme_id: null });
    const names = distinct(data.segments.filter(isOffered), key).map((one) => [
      one,
      nameAt(filter, one),
    ]);
    const choices = [[null, all], ...names.sort(([, a], [, b]) => compareText(a, b))];
    return control(label, choices, value, (next) => ({ filters: filtersWith({ [key]: next }) }));
  });
  const periods = data.periods.map((one) => [one.period, one.label]);
  const sides = [
    [false, t("Gross")],
    [true, t("Net")],
  ];
  const form = document.querySelector(".filters");
  const focused = [...form.querySelectorAll("select")].indexOf(document.activeElement);
  form.replaceChildren(
    ...filters,
    element(
      "label.period",
      {},
      t("Period"),
      control(t("Period"), periods, chosen.period, (period) => ({ period })),
    ),
    element(
      "label",
      {},
      t("Reinsurance"),
      control(t("Reinsurance"), sides, chosen.net, (net) => ({ net })),
    ),
  );
  form.querySelectorAll("select")[focused]?.focus({ preventScroll: true });
}

// Each step keeps the filters before it. On paper, the trail stands for the bar of filters.
function showTrail(section) {
  const steps = FILTERS.filter(({ key }) => chosen.filters.has(key));
  const crumb = (words, count) => {
    const filters = new Map(steps.slice(0, count).map(({ key }) => [key, chosen.filters.get(key)]));
    return count === steps.length
      ? element("strong", {}, words)
      : element("a", { href: address({ filters, section }) }, words);
  };
  const named = (step) =>
    t("{label}: {value}", { label: step.label, value: nameAt(step, chosen.filters.get(step.key)) });
  const trail = document.querySelector(".trail");
  trail.classList.toggle("on-paper", !steps.length);
  trail.replaceChildren(
    crumb(t("Whole book"), 0),
    ...steps.flatMap((step, i) => [" › ", crumb(named(step), i + 1)]),
    element("span.on-paper", {}, ` · ${period().label} · ${side()}`),
  );
  labelSheets(...steps.map(named));
}

function showIgnored(ignored) {
  const notice = document.querySelector(".ignored");
  notice.hidden = !ignored.length;
  const parts = [...ignored.slice(0, 3), ...(ignored.length > 3 ? ["…"] : [])].join(", ");
  notice.textContent = t(
    "Part of the address means nothing in this close, and is ignored: {parts}",
    { parts },
  );
}

// Only the late partners that are chosen are named.
function showSubtitle() {
  const late = data.close.late.filter((partner) => kept.partners.has(marked(partner)));
  document.querySelector(".masthead .subtitle").textContent = [
    data.close.dateline,
    late.length && t("Estimated for {partners}: files are late", { partners: listed(late) }),
  ]
    .filter(Boolean)
    .join(" · ");
}
