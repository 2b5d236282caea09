// Months, which the flows count from the close's, and fiscal years, known by the year in which they end.

const monthNumber = (month) => 12 * month.slice(0, 4) + Number(month.slice(5, 7)) - 1;
const isFiscal = () => data.close.yearEndMonth !== 12;
const fiscalYear = (number) => Math.floor((number + 12 - data.close.yearEndMonth) / 12);
const yearOf = (row) => fiscalYear(monthNumber(data.close.month) + row.first);
const yearLabel = (year = data.close.year) =>
  isFiscal() ? `${year - 1}/${String(year).slice(2)}` : String(year);
const yearHeading = () => (isFiscal() ? t("Fiscal year") : t("Year"));
// The label of a year that stays a calendar year in a book whose own years are not.
const calendarLabel = (year) => (isFiscal() ? t("{year} (calendar year)", { year }) : String(year));

function monthName(later) {
  const number = monthNumber(data.close.month) + later;
  return show(`${Math.floor(number / 12)}-${String((number % 12) + 1).padStart(2, "0")}`, "month");
}
