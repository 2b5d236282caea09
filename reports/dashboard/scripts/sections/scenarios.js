// How next year would turn out under each scenario.

function scenarioRows() {
  const byScenario = groupBy(ofCovers(data.stressed), (row) => row.scenario);
  const central = byScenario.get("central") ?? [];
  const base = figures(central);
  if (base.combined === null) return [];
  // The other scenarios hold what they add to the central one.
  const isOfOthers = ({ scenario, changes }) =>
    !byScenario.has(scenario) && namesOthers(`${scenario} ${changes}`);
  return data.scenarios
    .filter((row) => !isOfOthers(row))
    .map(({ scenario, changes }, i) => {
      const own =
        scenario === "central" ? base : figures([...central, ...(byScenario.get(scenario) ?? [])]);
      return {
        scenario,
        name:
          scenario !== "central" && namesOthers(scenario)
            ? t("Scenario {number}", { number: i })
            : show(scenario, "code"),
        changes: scenario === "central" ? changes : withoutOthers(changes),
        ...own,
        effect: own.result - base.result,
        change: difference(own.combined, base.combined),
      };
    });
}

const scenariosSection = {
  id: "scenarios",
  title: t("Scenarios"),
  build() {
    const year = calendarLabel(Number(data.close.month.slice(0, 4)) + 1);
    const rows = scenarioRows().sort((a, b) => a.effect - b.effect);
    if (!rows.length)
      return { cards: [nothing(noData(t("No premium is projected for {year}.", { year })))] };
    const central = rows.find((row) => row.scenario === "central");
    const others = rows.filter((row) => row !== central);
    const [worst] = others;
    const bars = (id, title, value, worse) =>
      chart({
        id,
        title,
        kind: "bar",
        rows: others.filter((row) => row.effect || row.change),
        empty: t("No scenario changes anything."),
        note: t("Against the central projection."),
        columns: [
          column("name", t("Scenario")),
          { ...value, colourOf: (row) => costColour(worse * row[value.key]) },
        ],
      });
    return {
      lead: sentences(
        t("{year} is projected at a combined ratio of {combined:percent}, {side}.", {
          ...central,
          year,
          side: side(),
        }),
        worst?.effect < 0 &&
          t(
            "The costliest scenario, “{name}”, takes {amount} off the result and gives {combined:percent}.",
            { ...worst, amount: money(-worst.effect) },
          ),
      ),
      scope: theseFigures([...BY_COVER, "net"]),
      cards: [
        bars(
          "scenario-results",
          t("Effect on the result for {year}, {currency}", { ...data.close, year }),
          column("effect", t("Effect on the result"), "signed"),
          -1,
        ),
        bars(
          "scenario-ratios",
          t("Effect on the combined ratio for {year}", { year }),
          column("change", t("Effect on the ratio"), "points"),
          1,
        ),
        table({
          id: "scenarios",
          title: t("{year} under each scenario", { year }),
          rows: [central, ...others],
          columns: [
            column("name", t("Scenario")),
            column("changes", t("What it changes"), "prose"),
            ...FIGURE_COLUMNS.filter(({ key }) => key !== "claims"),
          ],
        }),
      ],
    };
  },
};
