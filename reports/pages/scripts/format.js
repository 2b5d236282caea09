// Numbers and codes as people read them. The formats are those of reports/layout.py.

function numberFormat(options, scale = 1, suffix = "") {
  const formatter = new Intl.NumberFormat("en", { signDisplay: "negative", ...options });
  return (value) =>
    formatter
      .format(value * scale)
      .replace("-", "−")
      .replace("K", "k") + suffix;
}

const decimals = (count) => ({ minimumFractionDigits: count, maximumFractionDigits: count });
const WITH_SIGN = { signDisplay: "exceptZero" };
const COMPACT = { notation: "compact", maximumSignificantDigits: 3 };
const FORMATS = {
  whole: numberFormat(decimals(0)),
  signed: numberFormat({ ...decimals(0), ...WITH_SIGN }),
  decimal: numberFormat(decimals(2)),
  percent: numberFormat(decimals(1), 100, "%"),
  wholePercent: numberFormat(decimals(0), 100, "%"),
  change: numberFormat({ ...decimals(1), ...WITH_SIGN }, 100, "%"),
  points: numberFormat({ ...decimals(1), ...WITH_SIGN }, 100, " pts"),
  finePercent: numberFormat(decimals(2), 100, "%"),
  finePoints: numberFormat({ ...decimals(2), ...WITH_SIGN }, 100, " pts"),
  rate: numberFormat(decimals(4), 100, "%"),
  short: numberFormat(COMPACT),
  shortSigned: numberFormat({ ...COMPACT, ...WITH_SIGN }),
  shortPercent: numberFormat({ maximumFractionDigits: 1 }, 100, "%"),
  code: (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " "),
  month: (month) =>
    new Date(`${month.slice(0, 7)}-15`).toLocaleDateString("en-US", {
      month: "short",
      year: "numeric",
    }),
};

function show(value, format = "text") {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  return (FORMATS[format] ?? String)(value);
}

const counted = (count, noun) => `${show(count, "whole")} ${noun}${count === 1 ? "" : "s"}`;
