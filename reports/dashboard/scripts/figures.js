// Results and ratios. A ratio is always taken from sums, after the filters.

// `data.measures` holds the definitions of lossbook/accounts/ratios.py, as weights on the flows.
function figures(rows) {
  const measures = data.measures[chosen.net ? "net" : "gross"];
  const totals = {};
  const total = (flow) => (totals[flow] ??= sum(rows, flow));
  const measure = (name) =>
    Object.entries(measures[name]).reduce(
      (soFar, [flow, weight]) => (weight ? soFar + weight * total(flow) : soFar),
      0,
    );
  const [premium, claims] = [measure("earned_premium"), measure("claims_incurred")];
  const combined = ratio(measure("costs"), premium);
  return {
    premium,
    claims,
    combined,
    result: measure("result"),
    loss: ratio(claims, premium),
    commissionRatio: ratio(measure("commission"), premium),
    expenseRatio: ratio(measure("expenses"), premium),
    profitShareRatio: ratio(measure("profit_share"), premium),
    status: statusOf(combined),
  };
}

function statusOf(combined) {
  if (combined === null) return null;
  if (combined > data.close.unacceptable) return "unacceptable";
  return combined < data.close.profitable ? "profitable" : "watch";
}

// A row of figures for each value of a segment's `level`, the largest premium first.
function figuresBy(rows, level) {
  return [...groupBy(rows, (row) => data.segments[row.segment][level])]
    .map(([name, own]) => ({ name, rows: own, ...figures(own) }))
    .sort((a, b) => b.premium - a.premium);
}

const difference = (now, before) => (now === null || before === null ? null : now - before);
const money = (amount) =>
  t("{currency} {amount}", {
    currency: data.close.currency,
    amount: show(amount, Math.abs(amount) < 1e5 ? "whole" : "short"),
  }).replaceAll(" ", "\u00a0");
const costColour = (change) => (change > 0 ? COLOURS.bad : COLOURS.good);

const thresholds = () => [
  { value: data.close.profitable, label: show(data.close.profitable, "shortPercent"), side: -1 },
  {
    value: data.close.unacceptable,
    label: show(data.close.unacceptable, "shortPercent"),
    colour: COLOURS.bad,
  },
];

const FIGURE_COLUMNS = [
  column("premium", t("Earned premium"), "whole"),
  column("claims", t("Claims"), "whole"),
  column("result", t("Result"), "whole"),
  column("loss", t("Loss ratio"), "percent"),
  column("combined", t("Combined ratio"), "percent"),
  column("status", t("Status"), "status"),
];

// A card's own choice, kept between drawings. Gives the value, and the control that changes it.
const picked = new Map();
function pick(label, choices, redraw) {
  const [value] = choices.find(([one]) => one === picked.get(label)) ?? choices[0] ?? [];
  const choose = (next) => {
    picked.set(label, next);
    redraw();
  };
  return [value, choices.length > 1 && chooser(label, choices, value, choose)];
}
const codes = (values) => values.map((value) => [value, show(value, "code")]);
