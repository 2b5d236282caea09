// The accounting view, by year of booking, beside the accident-year view of the same months.

function accountingTable() {
  // What was booked is not kept by loan type, so neither view follows that filter.
  const isKept = data.segments.map((segment) => kept.covers.has(coverKey(segment)));
  const occurred = groupBy(
    data.flows.filter((row) => row.basis === "actual" && isKept[row.segment]),
    yearOf,
  );
  const rows = [...groupBy(ofCovers(data.booked), (row) => row.year)]
    .sort(([a], [b]) => a - b)
    .map(([year, own]) => {
      const [booked, accident] = [own, occurred.get(year) ?? []].map((flows) => figures(flows));
      const prior = figures(own.filter((row) => row.is_prior_year));
      return {
        year:
          year === data.close.year && data.periods[0].last
            ? data.periods[1].label
            : yearLabel(year),
        ...booked,
        ownYear: booked.result - prior.result,
        prior: prior.result,
        accidentResult: accident.result,
        accidentCombined: accident.combined,
      };
    });
  return table({
    id: "accounting",
    title: t("Accounting view and accident-year view"),
    note: sentences(
      t(
        "The accounts take a change to an earlier year when it becomes known, as prior-year development: a positive one is a gain. The accident-year view puts it back in its own year. The book's first close booked each earlier month as it then knew it.",
      ),
      unfollowed(t("Both views"), [...BY_COVER, "net"]),
    ),
    empty: data.booked.length
      ? noData()
      : t("This close was published without the accounting view."),
    rows,
    columns: [
      column("year", yearHeading()),
      column("premium", t("Earned premium, booked"), "whole"),
      column("ownYear", t("Result of the year itself"), "whole"),
      column("prior", t("Prior-year development"), "signed"),
      column("result", t("Result, booked"), "whole"),
      column("combined", t("Combined ratio, booked"), "percent"),
      column("accidentResult", t("Result, accident year"), "whole"),
      column("accidentCombined", t("Combined ratio, accident year"), "percent"),
    ],
  });
}
