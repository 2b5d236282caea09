// The bar of filters.

function showFilters(onChange) {
  const form = document.querySelector(".filters");
  const printed = element("p.selection");
  document.querySelector("main").prepend(printed);

  function apply() {
    select();
    const words = FILTERS.filter(({ key }) => chosen.filters.has(key)).map(
      ({ key, label, format }) => `${label}: ${show(chosen.filters.get(key), format)}`,
    );
    printed.textContent = [words.join(" · ") || "Whole book", period().label, side()].join(" · ");
    clear.hidden = !words.length;
  }

  function control(label, choices, choose, kind = "filter") {
    const input = chooser(label, choices, choices[0][0], (value) => {
      choose(value);
      holder.classList.toggle("chosen", value !== choices[0][0]);
      apply();
      onChange();
    });
    const holder = element(`label.${kind}`, {}, label, input);
    return holder;
  }

  const filters = FILTERS.map(({ key, label, format }) => {
    const values = distinct(data.segments, key).sort(compareText);
    const choices = [
      [null, "All"],
      ...values.map((value) => [value, show(value, format) || "None"]),
    ];
    return control(label, choices, (value) =>
      value === null ? chosen.filters.delete(key) : chosen.filters.set(key, value),
    );
  });
  const onclick = () => {
    chosen.filters.clear();
    for (const holder of filters) {
      holder.classList.remove("chosen");
      holder.querySelector("select").selectedIndex = 0;
    }
    apply();
    onChange();
  };
  const clear = element("button.link", { type: "button", onclick }, "Clear");
  const periods = data.periods.map((one) => [one.period, one.label]);
  form.append(
    ...filters,
    clear,
    control("Period", periods, (value) => (chosen.period = value), "period"),
    control(
      "Reinsurance",
      [
        [false, "Gross"],
        [true, "Net"],
      ],
      (value) => (chosen.net = value),
      "net",
    ),
  );
  apply();
}
