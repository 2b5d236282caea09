"""Every extract's columns, declared once. Reading, checks and the manual derive from this."""

# A column a line, so that it reads as a table.
# ruff: noqa: E501

from dataclasses import dataclass, field
from typing import Literal

from lossbook.schema import codes
from lossbook.schema.codes import Codes, spellings

Kind = Literal[
    "identifier", "text", "code", "date", "period", "amount", "rate", "integer", "number"
]
#: A "number" is a cell of a rate table: an amount or a rate.
NUMBER_KINDS = ("amount", "rate", "number", "integer")
#: The kinds that are written in digits.
FIGURE_KINDS = (*NUMBER_KINDS, "date", "period")
#: Columns whose values never reach a message, a mart or a report.
PERSONAL = ("birth_date", "policy_id", "insured_id", "claim_id")


@dataclass(frozen=True)
class Column:
    """One column of an extract."""

    name: str
    kind: Kind
    description: str
    required: bool = False
    #: The value that the quality checks give a blank cell. The reader leaves it NULL.
    default: str | float | None = None
    #: Each of our codes, with its other spellings.
    codes: Codes = field(default_factory=dict, hash=False)
    #: Headers that are read as this column without a mapping.
    synonyms: tuple[str, ...] = ()

    @property
    def sql_type(self) -> str:
        if self.codes and all(code.isdigit() for code in self.codes):
            return "INTEGER"
        types = {"date": "DATE", "integer": "INTEGER"} | dict.fromkeys(NUMBER_KINDS[:3], "DOUBLE")
        return types.get(self.kind, "VARCHAR")


@dataclass(frozen=True)
class Extract:
    """One kind of input file (bordereau). `grain` says what a row of it is."""

    name: str
    grain: str
    columns: tuple[Column, ...]
    #: Whether a close needs a file of this kind.
    required: bool = False
    #: Other words that a file's name may start with.
    file_names: tuple[str, ...] = ()
    #: Groups of columns of which a file needs at least one.
    one_of: tuple[tuple[str, ...], ...] = ()

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _column(
    name: str,
    kind: Kind | Codes,
    description: str,
    synonyms: str = "",
    default: str | float | None = None,
) -> Column:
    """A name that ends in * is required; codes in place of a kind make a coded column."""
    return Column(
        name=name.removesuffix("*"),
        kind="code" if isinstance(kind, dict) else kind,
        description=description,
        required=name.endswith("*"),
        default=default,
        codes=kind if isinstance(kind, dict) else {},
        synonyms=spellings(synonyms),
    )


# Synonyms are compared without case, accents, punctuation or small words such as "de".
_POLICY = "policy, policy number, policy no, police, numéro police, num police, n° police, no police, id police, numéro contrat, num contrat, n° contrat, no contrat, numéro adhésion, num adhésion, n° adhésion"
_SCHEME = (
    "scheme, scheme code, programme, code programme, convention, code convention, contrat groupe"
)
_INSURED = "insured number, id assuré, numéro assuré, num assuré, n° assuré, identifiant assuré"
_CLAIM = "claim, claim number, claim no, sinistre, numéro sinistre, num sinistre, n° sinistre, no sinistre, id sinistre"
_COVER = "coverage, garantie, code garantie"
_PARTNER = "lender, partenaire, prêteur, distributeur"
_CURRENCY = "ccy, devise, monnaie"
_SEX = "gender, sexe, genre"
_ENTRY_AGE = "age at entry, issue age, âge adhésion, âge entrée, âge souscription"
_LOAN_TYPE = "type prêt, nature prêt, type crédit"
_LOAN_AMOUNT = "montant prêt, capital emprunté, capital initial, montant emprunté, montant crédit"
_LOAN_RATE = "interest rate, taux prêt, taux intérêt, taux nominal, taux crédit"
_LOAN_TERM = "durée prêt, durée prêt mois, durée crédit"

# fmt: off
SCHEMES = Extract("schemes", "a row per scheme and cover, and another for each change of terms", (
    _column("scheme_id*", "identifier", "The group contract.", _SCHEME),
    _column("cover*", codes.COVER, "What is insured.", _COVER),
    _column("partner*", "text", "The lender that sells the scheme.", _PARTNER),
    _column("country*", "text", "Where it is sold.", "pays, code pays"),
    _column("product", "text", "A label to group schemes by.", "produit"),
    _column("currency", "text", "Of the scheme's amounts; the book's if blank.", _CURRENCY),
    _column("commission_rate", "rate", "Commission, as a share of premium.", "taux commission", 0),
    _column("expense_rate", "rate", "Expenses, as a share of premium.", "taux frais", 0),
    _column("profit_share_rate", "rate", "The partner's share of profit.", "taux PB, taux participation bénéfices", 0),
    _column("quota_share", "rate", "The share ceded to reinsurers.", "quote-part, taux cession", 0),
    _column("reinsurance_commission_rate", "rate", "As a share of ceded premium.", "taux commission réassurance", 0),
    _column("tax_rate", "rate", "Insurance tax, which premiums exclude.", "taux taxe", 0),
    _column("earning_rule", codes.EARNING_RULE, "How a single premium is earned.", "règle acquisition", 12),
    _column("refund_rate", "rate", "The share of unearned premium refunded on a lapse.", "taux ristourne", 1),
    _column("premium_basis", codes.PREMIUM_BASIS, "Whether instalments follow the loan's balance, or it and the insured's age.", "assiette prime, assiette", "level"),
    _column("premium_share", "rate", "This cover's share of a premium given for the whole policy.", "part prime"),
    _column("exclusion_days", "integer", "Days from the start in which no claim is accepted.", "carence, délai carence, carence jours", 0),
    _column("deferred_days", "integer", "Days of a claim before benefits start.", "franchise, délai franchise, franchise jours", 0),
    _column("deferred_type", codes.DEFERRED_TYPE, "Deferred days are never paid (E) or paid retroactively (R); benefits accrue by day (D) or month (M).", "type franchise", "ED"),
    _column("max_benefit_months", "integer", "Most months paid on one claim; no limit if blank.", "durée max indemnisation"),
    _column("max_age", "integer", "Cover ends the day before this birthday.", "âge max, âge maximum, âge limite", 110),
    _column("loan_type", codes.LOAN_TYPE, "For the scheme's policies that give none.", _LOAN_TYPE),
    _column("valid_from", "date", "The day from which the row's terms hold; always, if blank.", "début validité, date début validité"),
    _column("applies_to", codes.APPLIES_TO, "Whether the row's charge rates are for all covers from that day, or for life on those that start from it.", "", "all"),
    _column("premium_table", "text", "For attained_age, the file of premium rates by age, such as tables/tariff.csv.", "table tarif, barème"),
    _column("cooling_off_days", "integer", "A lapse within so many days of the start refunds all that was written.", "renonciation, délai renonciation", 0),
    _column("claim_ends", codes.CLAIM_ENDS, "What an accepted claim ends: its cover, the person's covers on the policy, or every borrower's. Nothing, if blank."),
    _column("relapse_days", "integer", "A claim that starts within so many days of the last one's end continues it.", "rechute, délai rechute", 0),
    _column("broker_commission_rate", "rate", "A broker's commission, on top of commission_rate.", "taux commission courtier, taux courtage", 0),
    _column("clawback_months", "integer", "A lapse within so many months of the start returns all the commission paid.", "reprise commission mois", 0),
    _column("profit_share_pool", "identifier", "Schemes with the same name here share one profit-share account.", "compte PB, mutualisation PB"),
    _column("cedes_profit_share", codes.YES_OR_NO, "Whether the reinsurer bears its quota of the profit share.", "PB cédée", "no"),
), required=True, file_names=spellings("scheme, programmes, conventions"))

POLICIES = Extract("policies", "a row per policy and cover, or per policy", (
    _column("policy_id*", "identifier", "Partners may reuse a number, and co-borrowers share one.", _POLICY),
    _column("scheme_id*", "identifier", "The policy's scheme.", _SCHEME),
    _column("cover", codes.COVER, "Without it, the row stands for all its scheme's covers.", _COVER),
    _column("insured_id", "identifier", "The insured person.", _INSURED),
    _column("birth_date", "date", "The insured's date of birth.", "date birth, DOB, date naissance, dt naissance, naissance"),
    _column("entry_age", "integer", "Without a birth date: born that many years and six months before the start.", _ENTRY_AGE),
    _column("sex", codes.SEX, "The insured's sex.", _SEX),
    _column("smoker", codes.SMOKER, "Whether the insured smokes.", "fumeur"),
    _column("start_date*", "date", "The first covered day.", "effective date, inception date, date effet, dt effet, date début"),
    _column("end_date", "date", "The last covered day, as sold.", "expiry date, maturity date, date fin, dt fin, date terme, date fin effet"),
    _column("term_months", "integer", "Months of cover, without an end date.", "durée mois"),
    _column("exit_date", "date", "The last covered day, if the policy left early.", "lapse date, cancellation date, date sortie, dt sortie, date résiliation"),
    _column("exit_reason", codes.EXIT_REASON, "If blank, a lapse, unless a death claim says otherwise.", "motif sortie, cause sortie, motif résiliation"),
    _column("premium_type*", codes.PREMIUM_TYPE, "How often the premium is due.", "premium frequency, type prime, périodicité, fractionnement"),
    _column("premium*", "amount", "One instalment, without insurance tax.", "premium amount, prime, prime HT, montant prime, cotisation, cotisation HT"),
    _column("benefit_amount", "amount", "The lump sum or monthly benefit; if blank, it follows the loan.", "sum insured, sum assured, capital assuré, capital garanti, montant garanti"),
    _column("lump_sum", "amount", "The benefit of lump-sum covers, on a row for several covers.", "capital décès"),
    _column("monthly_benefit", "amount", "The benefit of monthly covers, on a row for several covers.", "prestation mensuelle, indemnité mensuelle, mensualité assurée"),
    _column("loan_amount", "amount", "The amount borrowed.", _LOAN_AMOUNT),
    _column("loan_rate", "rate", "The loan's nominal yearly rate.", _LOAN_RATE),
    _column("loan_term_months", "integer", "The loan's term, deferral included.", _LOAN_TERM),
    _column("loan_start_date", "date", "If the loan did not start with the cover.", "date début prêt, date prêt, date déblocage"),
    _column("repayment", codes.REPAYMENT, "How the loan is repaid.", "type amortissement, amortissement, mode remboursement", "annuity"),
    _column("deferral_months", "integer", "First months of the loan, in which only interest is paid.", "différé, différé mois, durée différé", 0),
    _column("insured_share", "rate", "The share of the loan that is insured.", "quotité, quotité assurée", 1),
    _column("loan_type", codes.LOAN_TYPE, "If blank, the scheme's, or else predicted.", _LOAN_TYPE),
    _column("valid_from", "date", "The day from which the row's premium, benefit and loan hold. On or before the start, it corrects the past.", "date avenant, date effet avenant"),
    _column("balloon_amount", "amount", "What level instalments leave to be repaid with the last one.", "balloon, montant ballon, valeur résiduelle"),
), required=True, file_names=spellings("policy, polices, adhésions"), one_of=(("birth_date", "entry_age"),))

CLAIMS = Extract("claims", "a row per claim", (
    _column("claim_id*", "identifier", "The claim.", _CLAIM),
    _column("policy_id*", "identifier", "The policy claimed on.", _POLICY),
    _column("scheme_id", "identifier", "Needed where partners reuse a policy number.", _SCHEME),
    _column("insured_id", "identifier", "Needed where co-borrowers share a policy.", _INSURED),
    _column("cover*", codes.COVER, "The cover claimed on.", _COVER),
    _column("event_date*", "date", "The day of the death, accident, first day off work or start of invalidity.", "loss date, date loss, occurrence date, date survenance, dt survenance, date sinistre"),
    _column("reported_date", "date", "The day the insurer was told.", "report date, notification date, date déclaration, dt déclaration"),
    _column("end_date", "date", "The last day of a monthly benefit's claim.", "date fin, dt fin, date reprise"),
    _column("status", codes.STATUS, "A pending claim counts as open, and ends no cover. A declined one costs what was paid, and is not counted.", "claim status, statut, état, statut sinistre, état sinistre"),
    _column("paid*", "amount", "Paid to date; recoveries may make it negative.", "paid amount, amount paid, paid to date, payé, réglé, montant payé, montant réglé"),
    _column("reserve", "amount", "Still to pay; estimated if blank.", "case reserve, provision, PSAP"),
), required=True, file_names=spellings("claim, sinistres"))

PAYMENTS = Extract("payments", "a row per payment on a claim", (
    _column("claim_id*", "identifier", "The claim.", _CLAIM),
    _column("scheme_id", "identifier", "Needed where partners reuse a claim number.", _SCHEME),
    _column("payment_date*", "date", "The day it was paid.", "date paid, date paiement, date règlement"),
    _column("amount*", "amount", "Negative for a recovery.", "montant, montant payé, montant réglé"),
), file_names=spellings("payment, claim payments, claims payments, paiements, règlements"))

TOTALS = Extract("totals", "a row per month and scheme that has no policy rows", (
    _column("scheme_id*", "identifier", "The scheme.", _SCHEME),
    _column("period*", "period", "The month, `YYYY-MM`.", "month, mois, période"),
    _column("cover", codes.COVER, "Without it, the row is shared among the scheme's covers.", _COVER),
    _column("written_premium*", "amount", "Premium fallen due in the month, without tax.", "primes émises"),
    _column("refunds", "amount", "Premium returned in the month.", "ristournes"),
    _column("claims_paid", "amount", "Claims paid in the month.", "sinistres payés, sinistres réglés"),
    _column("claim_count", "integer", "Claims reported in the month.", "nombre sinistres"),
    _column("unearned_premium", "amount", "At the month's end; unchanged if blank.", "UPR, PPNA"),
    _column("claim_reserves", "amount", "At the month's end, IBNR included; unchanged if blank.", "PSAP, provisions sinistres"),
    _column("covers_in_force", "integer", "At the month's end; unchanged if blank.", "nombre assurés"),
), file_names=spellings("totaux"))

LEDGER = Extract("ledger", "a row per period, account and whatever the accounts are kept by", (
    _column("period*", "period", "A year, `YYYY`, or a month, `YYYY-MM`.", "période, exercice"),
    _column("account*", codes.ACCOUNT, "What the amount is.", "compte, poste"),
    _column("amount*", "amount", "As booked.", "montant"),
    _column("currency", "text", "Of the amount; the book's if blank.", _CURRENCY),
    _column("country", "text", "If the accounts are kept by country.", "pays, code pays"),
    _column("partner", "text", "If they are kept by partner.", _PARTNER),
    _column("scheme_id", "identifier", "If they are kept by scheme.", _SCHEME),
), file_names=spellings("general ledger, grand livre, comptabilité, compta"))

LOANS = Extract("loans", "a row per labelled loan of an outside sample, for the classifier", (
    _column("loan_type*", codes.LOAN_TYPE, "The label to learn.", _LOAN_TYPE),
    _column("loan_amount*", "amount", "The amount borrowed.", _LOAN_AMOUNT),
    _column("loan_term_months*", "integer", "The loan's term.", _LOAN_TERM),
    _column("loan_rate", "rate", "The loan's nominal yearly rate.", _LOAN_RATE),
    _column("entry_age", "integer", "The borrower's age at the start.", _ENTRY_AGE),
    _column("birth_year", "integer", "The borrower's year of birth.", "year birth, année naissance"),
    _column("sex", codes.SEX, "The borrower's sex.", _SEX),
    _column("insured_id", "identifier", "Keeps one person's loans on one side of the validation.", _INSURED),
), file_names=spellings("prêts"))

BUDGET = Extract("budget", "a row per period and whatever the budget is kept by", (
    _column("period*", "period", "A fiscal year, as the `YYYY` in which it ends, or a month, `YYYY-MM`.", "year, fiscal year, month, période, exercice, année, mois"),
    _column("country", "text", "If the budget is kept by country.", "pays, code pays"),
    _column("partner", "text", "If it is kept by partner.", _PARTNER),
    _column("scheme_id", "identifier", "If it is kept by scheme.", _SCHEME),
    _column("earned_premium", "amount", "Gross of reinsurance, in the book's currency, as the other amounts are.", "earned premiums, primes acquises, prime acquise"),
    _column("claims_incurred", "amount", "Paid, and the change in reserves.", "incurred claims, claims, charge sinistres, sinistres"),
    _column("result", "amount", "Earned premium less claims, commission, expenses and profit share.", "technical result, résultat, résultat technique"),
    _column("currency", "text", "If given, it must be the book's.", _CURRENCY),
), one_of=(("earned_premium", "claims_incurred", "result"),))
# fmt: on

EXTRACTS = {e.name: e for e in (SCHEMES, POLICIES, CLAIMS, PAYMENTS, TOTALS, LEDGER, LOANS, BUDGET)}
