// Charts described like tables: the first column is the axis, and the others are series.
//
// A series may set its `colour`, `dash`, `mark` (line, dots or bar), `band` (the keys of an
// interval's ends) and `colourOf(row)`. A column marked `aside` is only in the tooltip and the CSV.
// Horizontal bars are stacked if the chart names a `total`, which is written beside them.

function seriesOf({ kind, columns }) {
  const mark = kind === "line" ? "line" : "bar";
  return columns
    .slice(1)
    .filter((spec) => !spec.aside)
    .map((spec, i) => ({
      colour: PALETTE[i % PALETTE.length],
      mark,
      dash: ["solid", "dash", "dot"][Math.floor(i / 2) % 3],
      ...spec,
    }));
}

function tooltip(columns, row) {
  const [first, ...others] = columns;
  const line = ({ key, label, format, band }) => {
    const ends = band && row[band[0]] !== null && between(row[band[0]], row[band[1]], format);
    const value = `${show(row[key], format)}${ends ? ` (${ends})` : ""}`;
    return literal(t("{label}: {value}", { label, value }));
  };
  const known = others.filter(({ key }) => row[key] !== null && row[key] !== undefined);
  return [`<b>${literal(show(row[first.key], first.format))}</b>`, ...known.map(line)].join("<br>");
}

function seriesTraces(spec, series, positions) {
  const { rows, kind } = spec;
  const horizontal = kind === "bar";
  const [along, across] = horizontal ? ["y", "x"] : ["x", "y"];
  const valuesOf = (key) => rows.map((row) => row[key] ?? null);
  const values = valuesOf(series.key);
  const color = series.colourOf ? rows.map(series.colourOf) : series.colour;
  const hovertext = rows.map((row) => tooltip(spec.columns, row));
  const trace = {
    [along]: positions,
    [across]: values,
    hovertext,
    hoverinfo: "text",
    cliponaxis: false,
  };
  if (series.mark === "bar") {
    const stacked = kind === "stacked" || spec.total;
    const labelled = !stacked && (horizontal || rows.length * seriesOf(spec).length <= 12);
    const short = { whole: "short", signed: "shortSigned" }[series.format] ?? series.format;
    const text = labelled ? values.map((value) => (value === null ? "" : show(value, short))) : [];
    const marker = { color, line: { color: "#fff", width: stacked ? 1 : 0 } };
    const orientation = horizontal ? "h" : "v";
    return [
      {
        ...trace,
        type: "bar",
        orientation,
        marker,
        text,
        textposition: "outside",
        constraintext: "none",
      },
    ];
  }
  const [lower, upper] = (series.band ?? []).map(valuesOf);
  if (series.mark === "dots") {
    const reach = (ends) => ends.map((end, i) => Math.abs(end - values[i]));
    const whiskers = lower && {
      array: reach(upper),
      arrayminus: reach(lower),
      color: `${series.colour}70`,
      thickness: horizontal ? 2 : 1,
      width: 0,
    };
    const marker = {
      color,
      size: series.size ?? (rows.length > 25 ? 5 : 9),
      symbol: series.symbol,
    };
    return [
      {
        ...trace,
        mode: "markers",
        marker,
        cliponaxis: true,
        ...(whiskers && { [`error_${across}`]: whiskers }),
      },
    ];
  }
  const edge = {
    x: positions,
    mode: "lines",
    line: { width: 0, shape: series.shape },
    hoverinfo: "skip",
  };
  const band = lower
    ? [
        { ...edge, y: lower },
        { ...edge, y: upper, fill: "tonexty", fillcolor: `${series.colour}26` },
      ]
    : [];
  const line = {
    color,
    width: 2.25,
    shape: series.shape,
    dash: { dash: "7px,4px", dot: "2px,3px" }[series.dash],
  };
  const mode = values.filter((value) => value !== null).length <= 14 ? "lines+markers" : "lines";
  return [...band, { ...trace, mode, line, marker: { size: 6 } }];
}

// Room for the labels at the ends of bars.
function barRange(rows, series) {
  const values = series.flatMap(({ key }) => rows.map((row) => row[key] ?? 0));
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const room = (isNarrow() ? 0.45 : 0.16) * (most - least || 1);
  return [least < 0 ? least - room : 0, most + room];
}

function axesPlot(spec) {
  const {
    rows,
    kind,
    columns: [axis],
  } = spec;
  const series = seriesOf(spec);
  const horizontal = kind === "bar";
  const measured = kind === "line" && !WORDY.includes(axis.format);
  const labels = rows.map((row) => show(row[axis.key], axis.format));
  const positions = rows.map((row, i) => (measured ? row[axis.key] : i));
  const fits = labels.join("").length <= (spec.half ? 70 : 140) && labels.length <= 12;
  const most = isNarrow() ? 4 : fits ? 12 : spec.half ? 7 : 13;
  const along = measured
    ? valueAxis(axis.format, {
        showgrid: false,
        zeroline: false,
        title: { text: literal(axis.label), font: { size: 12 } },
        ...(axis.format === "plain" && rows.length < 8 && { tickvals: positions }),
      })
    : horizontal
      ? categoryAxis(labels, labels.length, {
          range: [labels.length - 0.5, -0.5],
          showgrid: series[0].mark === "dots",
          gridcolor: "#f1f4f7",
        })
      : categoryAxis(labels, most);
  const labelledBars = horizontal && series[0].mark === "bar" && !spec.total;
  const across = valueAxis(series[0].format, {
    ...(labelledBars && { range: barRange(rows, series), showticklabels: false, showgrid: false }),
    ...spec.scale,
  });
  const bars = spec.total ? 1 : series.filter(({ mark }) => mark === "bar").length;
  const totals = (spec.total ? rows : []).map((row, y) => ({
    y,
    x: 1,
    xref: "paper",
    xanchor: "left",
    showarrow: false,
    font: { color: COLOURS.ink },
    text: `<b>${show(row[spec.total], series[0].format)}</b>`,
  }));
  return [
    legend(series),
    plot(
      spec.title,
      series.flatMap((one) => seriesTraces(spec, one, positions)),
      {
        xaxis: horizontal ? across : along,
        yaxis: horizontal ? along : across,
        barmode: kind === "stacked" || spec.total ? "relative" : "group",
        labels: totals,
        height: spec.height ?? (horizontal ? 60 + rows.length * Math.max(26, 8 + 15 * bars) : 300),
        references: (spec.references ?? []).map((line) =>
          referenceLine(horizontal ? "x" : "y", line),
        ),
      },
    ),
  ];
}

function scatterPlot({ title, columns, rows, labelled = rows.length <= 15, references = [] }) {
  const [name, x, y] = columns;
  const axis = (spec) =>
    valueAxis(spec.format, { title: { text: literal(spec.label), font: { size: 12 } } });
  const trace = {
    x: rows.map((row) => row[x.key]),
    y: rows.map((row) => row[y.key]),
    text: rows.map((row) => literal(show(row[name.key], name.format))),
    hovertext: rows.map((row) => tooltip(columns, row)),
    hoverinfo: "text",
    mode: labelled ? "markers+text" : "markers",
    textposition: "top center",
    cliponaxis: false,
    marker: { color: PALETTE[0], size: 9, opacity: 0.8 },
  };
  return plot(title, [trace], {
    xaxis: axis(x),
    yaxis: axis(y),
    references: references.map((line) => referenceLine("y", line)),
  });
}

function chart(spec) {
  const sized = { half: true, ...spec };
  return card(sized, () => (spec.kind === "scatter" ? scatterPlot(sized) : axesPlot(sized)));
}
