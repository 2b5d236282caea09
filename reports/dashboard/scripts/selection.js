// What the reader has chosen, and the rows that it keeps.

const FILTERS = [
  { key: "country", label: "Country" },
  { key: "partner", label: "Partner" },
  { key: "product", label: "Product" },
  { key: "cover", label: "Cover", format: "code" },
  { key: "loan_type", label: "Loan type", format: "code" },
];
const chosen = { period: "year", net: false, filters: new Map() };
const kept = { segments: [], schemes: new Set(), covers: new Set(), flows: [] };

const coverKey = (row) => JSON.stringify([row.scheme_id, row.cover]);
const period = () => data.periods.find((one) => one.period === chosen.period);
const side = () => (chosen.net ? "net of reinsurance" : "gross of reinsurance");

// Whether a row agrees with those of the filters that it has a value for.
const agrees = (row) => [...chosen.filters].every(([key, value]) => (row[key] ?? value) === value);

function select() {
  kept.segments = data.segments.map(agrees);
  const segments = data.segments.filter(agrees);
  kept.schemes = new Set(segments.map((segment) => segment.scheme_id));
  kept.covers = new Set(segments.map(coverKey));
  kept.flows = ofSegments(data.flows);
}

const ofSegments = (rows) => rows.filter((row) => kept.segments[row.segment]);
const ofSchemes = (rows) =>
  rows.filter((row) => !chosen.filters.size || kept.schemes.has(row.scheme_id));
const ofCovers = (rows) =>
  rows.filter((row) => !chosen.filters.size || kept.covers.has(coverKey(row)));
const inPeriod = ({ first, last } = period()) =>
  kept.flows.filter((row) => row.first >= first && row.first <= last);

// Says so when figures ignore a choice: a filter not in `followed`, or net unless "net" is in it.
function unfollowed(subject, followed = []) {
  const names = FILTERS.filter(({ key }) => chosen.filters.has(key) && !followed.includes(key));
  const parts = [
    names.length && `not filtered by ${names.map(({ label }) => label.toLowerCase()).join(" or ")}`,
    chosen.net && !followed.includes("net") && "gross of reinsurance",
  ].filter(Boolean);
  return parts.length ? `${subject} ${parts.join(", and ")}.` : "";
}

const wholeBookSection = ({ title, build }) => ({
  title,
  build: () => ({ ...build(), scope: unfollowed("These figures are", ["net"]) }),
});
const noData = (why) => (chosen.filters.size ? "There is no data for these filters." : why);
