// How next year would turn out under each scenario.

function scenarioRows() {
  const byScenario = groupBy(ofCovers(data.stressed), (row) => row.scenario);
  const central = byScenario.get("central") ?? [];
  const base = figures(central);
  if (base.combined === null) return [];
  // The other scenarios hold what they add to the central one.
  return data.scenarios.map(({ scenario, changes }) => {
    const own =
      scenario === "central" ? base : figures([...central, ...(byScenario.get(scenario) ?? [])]);
    return {
      scenario,
      changes,
      ...own,
      effect: own.result - base.result,
      change: difference(own.combined, base.combined),
    };
  });
}

const scenariosSection = {
  title: "Scenarios",
  build() {
    const year = data.close.year + 1;
    const rows = scenarioRows().sort((a, b) => a.effect - b.effect);
    if (!rows.length) return { cards: [nothing(noData(`No premium is projected for ${year}.`))] };
    const central = rows.find((row) => row.scenario === "central");
    const others = rows.filter((row) => row !== central);
    const [worst] = others;
    const bars = (title, value, worse) =>
      chart({
        title,
        kind: "bar",
        rows: others.filter((row) => row.effect || row.change),
        empty: "No scenario changes anything.",
        note: "Against the central projection.",
        columns: [
          column("scenario", "Scenario", "code"),
          { ...value, colourOf: (row) => costColour(worse * row[value.key]) },
        ],
      });
    return {
      lead:
        `${year} is projected at a combined ratio of ${show(central.combined, "percent")}, ${side()}.` +
        (worst?.effect < 0
          ? ` The costliest scenario, “${show(worst.scenario, "code")}”, takes ${money(-worst.effect)} off the result and gives ${show(worst.combined, "percent")}.`
          : ""),
      scope: unfollowed("These figures are", ["country", "partner", "product", "cover", "net"]),
      cards: [
        bars(
          `Effect on the ${year} result, ${data.close.currency}`,
          column("effect", "Effect on the result", "signed"),
          -1,
        ),
        bars(
          `Effect on the ${year} combined ratio`,
          column("change", "Effect on the ratio", "points"),
          1,
        ),
        table({
          id: "scenarios",
          title: `${year} under each scenario`,
          rows: [central, ...others],
          columns: [
            column("scenario", "Scenario", "code"),
            column("changes", "What it changes", "prose"),
            ...FIGURE_COLUMNS.filter(({ key }) => key !== "claims"),
          ],
        }),
      ],
    };
  },
};
