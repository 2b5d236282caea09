// From the last close's expectation of the year to this close's.

const isEnd = ({ step }) => step === "opening" || step === "closing";
const moves = ({ result, change }) => Math.abs(result) >= 0.5 || Math.abs(change) >= 0.00005;
const noBridge = () =>
  data.bridge.length
    ? noData()
    : data.close.previous
      ? t("The last close's working database was not there to start from.")
      : t("This is the first close: the bridge starts with the next.");

// Each step with its own result, and the year's result and ratio once it is taken.
// `prior` is what it changes in the results of earlier years, which the closing adds up.
function bridgeSteps(rows = ofSegments(data.bridge), priorRows = ofSegments(data.priorYears)) {
  if (!rows.length) return [];
  const [byStep, priorByStep] = [rows, priorRows].map((own) => groupBy(own, (row) => row.step));
  priorByStep.set("closing", priorRows);
  let [soFar, before] = [[], null];
  return data.steps.map((step) => {
    const own = byStep.get(step.step) ?? [];
    soFar = isEnd(step) ? own : soFar.concat(own);
    const after = figures(soFar);
    // Less than a unit of premium is what rounding leaves of a scheme that has gone.
    const combined = Math.abs(after.premium) < 0.5 ? null : after.combined;
    const change = isEnd(step) ? null : difference(combined, before);
    before = combined;
    const prior = step.step === "opening" ? null : figures(priorByStep.get(step.step) ?? []).result;
    const results = { result: figures(own).result, resultAfter: after.result, prior };
    return { ...step, ...results, combined, change };
  });
}

// The ends are points, not bars: the axis does not start at zero.
function waterfall(spec, steps, { level, change, formats, worse }) {
  const shown = steps.filter((step) => isEnd(step) || moves(step));
  const y = shown.map((_, i) => i);
  const levels = shown.map((step) => step[level]);
  const changes = shown.map((step) => (isEnd(step) ? null : step[change]));
  const hovertext = shown.map((step) =>
    literal(t("{label}: {value}", { label: step.name, value: step.holds })),
  );
  const known = levels.filter((value) => value !== null);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const room = (most - least || Math.abs(most) / 100 || 1) * (isNarrow() ? 0.8 : 0.3);
  const common = { y, hovertext, hoverinfo: "text", cliponaxis: false };
  const traces = [
    {
      x: levels,
      y,
      mode: "lines",
      line: { shape: "vh", color: "#9aa7b5", width: 1 },
      hoverinfo: "skip",
      zorder: -1,
    },
    {
      ...common,
      type: "bar",
      orientation: "h",
      x: changes,
      base: levels.map((value, i) => value - changes[i]),
      text: changes.map((move) => (move === null ? "" : show(move, formats[1]))),
      textposition: "outside",
      constraintext: "none",
      marker: { color: changes.map((move) => costColour(move * worse)) },
      textfont: { color: COLOURS.ink },
    },
    {
      ...common,
      x: shown.map((step) => (isEnd(step) ? step[level] : null)),
      mode: "markers+text",
      text: levels.map((value) => ` <b>${show(value, formats[0])}</b>`),
      textposition: "middle right",
      marker: { symbol: "diamond", size: 13, color: PALETTE[0] },
      textfont: { color: COLOURS.ink },
    },
  ];
  const xaxis = { range: [least - room, most + room], visible: false };
  const yaxis = categoryAxis(
    shown.map((step) => step.name),
    y.length,
    { range: [y.length - 0.5, -0.5] },
  );
  return card({ half: true, ...spec, note: t("Blue improves it and orange worsens it.") }, () =>
    known.length
      ? plot(spec.title, traces, { xaxis, yaxis, height: 50 + 36 * y.length })
      : nothing(t("There is no premium.")),
  );
}

function movers() {
  const causes = data.steps.filter((step) => !isEnd(step));
  const [ofYear, ofPriorYears] = [data.bridge, data.priorYears].map((own) =>
    groupBy(ofSegments(own), (row) => data.segments[row.segment].scheme_id),
  );
  const rows = [...ofYear].map(([scheme, own]) => {
    const steps = bridgeSteps(own, ofPriorYears.get(scheme) ?? []);
    const results = Object.fromEntries(steps.map(({ step, result }) => [step, result]));
    const change = results.closing - results.opening;
    return { scheme_id: scheme, ...results, change, prior: steps.at(-1).prior };
  });
  const size = ({ change, prior }) => Math.abs(change) + Math.abs(prior);
  const used = causes.filter(({ step }) => rows.some((row) => Math.abs(row[step]) >= 0.5));
  return table({
    id: "movers",
    title: t("The schemes that moved most"),
    note: t(
      "Change in the year's expected result and, apart from it, in the results of earlier years.",
    ),
    first: 6,
    rows: rows.sort((a, b) => size(b) - size(a)),
    columns: [
      linkColumn("scheme_id"),
      ...used.map(({ step, name }) => column(step, name, "signed")),
      column("change", t("In all"), "signed"),
      column("prior", t("Earlier years"), "signed"),
    ],
  });
}

const bridgeSection = {
  id: "bridge",
  title: t("From the last close to this one"),
  name: t("Bridge"),
  build() {
    const steps = bridgeSteps();
    if (!steps.length)
      return { cards: [nothing(noBridge()), data.restated.length && restatedChart()] };
    const [opening, closing] = [steps[0], steps.at(-1)];
    const values = {
      ...data.close,
      year: yearLabel(),
      side: side(),
      openingResult: money(opening.result),
      closingResult: money(closing.result),
      openingRatio: opening.combined,
      closingRatio: closing.combined,
      prior: money(Math.abs(closing.prior)),
    };
    return {
      lead: sentences(
        t(
          "Since the close of {previous:long_month}, the expected result for {year} has gone from {openingResult} to {closingResult}, and the combined ratio from {openingRatio:percent} to {closingRatio:percent}, {side}.",
          values,
        ),
        closing.prior <= -0.5 &&
          t("Besides, this close books a loss of {prior} on earlier years.", values),
        closing.prior >= 0.5 &&
          t("Besides, this close books a gain of {prior} on earlier years.", values),
        t("Each step is measured by projecting the book again."),
      ),
      cards: [
        waterfall({ id: "bridge-ratio", title: t("Combined ratio for {year}", values) }, steps, {
          level: "combined",
          change: "change",
          formats: ["finePercent", "finePoints"],
          worse: 1,
        }),
        waterfall(
          { id: "bridge-result", title: t("Result for {year}, {currency}", values) },
          steps,
          {
            level: "resultAfter",
            change: "result",
            formats: ["whole", "signed"],
            worse: -1,
          },
        ),
        table({
          id: "bridge",
          title: t("The steps"),
          rows: steps,
          columns: [
            column("name", t("Step")),
            column("holds", t("What it holds"), "prose"),
            column("result", t("Result"), "whole"),
            column("change", t("Change in ratio"), "finePoints"),
            column("combined", t("Combined ratio"), "finePercent"),
            column("prior", t("Result of earlier years"), "signed"),
          ],
        }),
        !chosen.filters.has("scheme_id") && movers(),
        restatedChart(),
      ],
    };
  },
};
