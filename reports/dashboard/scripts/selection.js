// What the reader has chosen, and the rows that it keeps.

const FILTERS = [
  { key: "country", label: t("Country"), all: t("All countries"), by: t("By country") },
  { key: "partner", label: t("Partner"), all: t("All partners"), by: t("By partner") },
  { key: "product", label: t("Product"), all: t("All products"), by: t("By product") },
  { key: "scheme_id", label: t("Scheme"), all: t("All schemes"), by: t("By scheme") },
  { key: "cover", label: t("Cover"), all: t("All covers"), by: t("By cover"), format: "code" },
  {
    key: "loan_type",
    label: t("Loan type"),
    all: t("All loans"),
    by: t("By loan type"),
    format: "code",
  },
];
const filterOn = (key) => FILTERS.find((filter) => filter.key === key);
// The filters that leave other partners out, and those that figures of whole schemes or covers follow.
const OWNERS = ["country", "partner", "product", "scheme_id"];
const BY_SCHEME = ["country", "partner", "scheme_id"];
const BY_COVER = [...OWNERS, "cover"];

const chosen = { period: "year", net: false, filters: new Map() };
const kept = {
  segments: [],
  schemes: new Set(),
  partners: new Set(),
  covers: new Set(),
  flows: [],
};

const coverKey = (row) => `${row.cover} ${row.scheme_id}`;
const period = () => data.periods.find((one) => one.period === chosen.period);
const side = () => (chosen.net ? t("net of reinsurance") : t("gross of reinsurance"));
const periodAndSide = () => `${period().label}, ${side()}.`;
const nameAt = ({ format }, value) => show(value, format) || t("None");
// A late partner's name, as the figures have it.
const marked = (partner) =>
  data.close.late.includes(partner) ? t("{partner} (estimated)", { partner }) : partner;

// Whether a row agrees with those of the filters that it has a value for.
function agrees(row) {
  for (const [key, value] of chosen.filters) if ((row[key] ?? value) !== value) return false;
  return true;
}

function select() {
  kept.segments = data.segments.map(agrees);
  const segments = data.segments.filter(agrees);
  kept.schemes = new Set(distinct(segments, "scheme_id"));
  kept.partners = new Set(distinct(segments, "partner"));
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

// A page that is narrowed to some partners shows nothing of the others: it may be printed for one.
const isNarrowed = () => OWNERS.some((key) => chosen.filters.has(key));

// Whether a line that is kept by country, partner, scheme or none of them is only of those chosen.
function isOwnLine(line) {
  if (!agrees(line)) return false;
  if (OWNERS.every((key) => !chosen.filters.has(key) || line[key])) return true;
  return line.scheme_id ? kept.schemes.has(line.scheme_id) : kept.partners.has(line.partner);
}

// Whether free text names a partner that is left out, or one of its schemes.
function namesOthers(text) {
  if (!isNarrowed()) return false;
  const words = (name) =>
    ` ${name
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, " ")
      .trim()} `;
  const others = data.segments.filter(({ partner }) => !kept.partners.has(partner));
  const late = data.close.late.filter((partner) => !kept.partners.has(marked(partner)));
  const said = words(text ?? "");
  return [...distinct(others, "partner"), ...distinct(others, "scheme_id"), ...late].some((name) =>
    said.includes(words(name)),
  );
}
const withoutOthers = (text) =>
  namesOthers(text) ? t("Left out: it names another partner.") : text;

// Says so when figures ignore a choice: a filter not in `followed`, or net unless "net" is in it.
function unfollowed(subject, followed = []) {
  const ignored = FILTERS.filter(({ key }) => chosen.filters.has(key) && !followed.includes(key));
  const filters = ignored.map(({ label }) => label.toLowerCase()).join(", ");
  return sentences(
    filters && t("{subject}: not filtered by {filters}.", { subject, filters }),
    chosen.net && !followed.includes("net") && t("{subject}: gross of reinsurance.", { subject }),
  );
}
const theseFigures = (followed) => unfollowed(t("These figures"), followed);

const wholeBookSection = (section) => ({
  ...section,
  build: () =>
    isNarrowed()
      ? { cards: [nothing(t("This study is of the whole book. Clear the filters to see it."))] }
      : { ...section.build(), scope: theseFigures(["net"]) },
});
const noData = (why) => (chosen.filters.size ? t("There is no data for these filters.") : why);
