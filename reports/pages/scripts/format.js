// Numbers, dates and codes as people read them, in the page's language.

function numberFormat(options, scale = 1, withUnit = (number) => number) {
  const formatter = new Intl.NumberFormat(LANGUAGE, { signDisplay: "negative", ...options });
  return (value) =>
    withUnit(
      formatter
        .format(value * scale)
        .replace("-", "−")
        .replace("K", "k"),
    );
}

const percentFormat = (options) =>
  numberFormat(options, 100, (number) => t("{number}%", { number }));
const pointsFormat = (options) =>
  numberFormat({ ...options, ...WITH_SIGN }, 100, (number) => t("{number} pts", { number }));
const monthFormat = (names, date) =>
  `${names.split(" ")[date.slice(5, 7) - 1]} ${date.slice(0, 4)}`;
const decimals = (count) => ({ minimumFractionDigits: count, maximumFractionDigits: count });
const WITH_SIGN = { signDisplay: "exceptZero" };
const COMPACT = { notation: "compact", maximumSignificantDigits: 3 };
const FORMATS = {
  whole: numberFormat(decimals(0)),
  signed: numberFormat({ ...decimals(0), ...WITH_SIGN }),
  tenths: numberFormat(decimals(1)),
  decimal: numberFormat(decimals(2)),
  cents: numberFormat(decimals(2)),
  percent: percentFormat(decimals(1)),
  wholePercent: percentFormat(decimals(0)),
  finePercent: percentFormat(decimals(2)),
  shortPercent: percentFormat({ maximumSignificantDigits: 4 }),
  rate: percentFormat(decimals(4)),
  change: percentFormat({ ...decimals(1), ...WITH_SIGN }),
  points: pointsFormat(decimals(1)),
  finePoints: pointsFormat(decimals(2)),
  short: numberFormat(COMPACT),
  shortSigned: numberFormat({ ...COMPACT, ...WITH_SIGN }),
  code: (code) => translated(code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ")),
  month: (date) => monthFormat(t("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"), date),
  long_month: (date) =>
    monthFormat(
      t("January February March April May June July August September October November December"),
      date,
    ),
  day(date) {
    const day = Number(date.slice(8, 10));
    return `${day}${LANGUAGE === "fr" && day === 1 ? "er" : ""} ${show(date, "long_month")}`;
  },
};

function show(value, format = "text") {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  return (FORMATS[format] ?? String)(value);
}

const between = (low, high, format = "percent") =>
  t("{low} to {high}", { low: show(low, format), high: show(high, format) });
