"""The codes of each coded column, and the spellings that are understood without a mapping.

Only spellings with one meaning belong here. Digits never do: lenders number codes differently.
"""

Codes = dict[str, tuple[str, ...]]


def spellings(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(",") if part.strip())


def _codes(**others: str) -> Codes:
    return {code: spellings(text) for code, text in others.items()}


COVER = _codes(
    death="DC, décès, life",
    accidental_death="DCA, DC acc, DC accidentel, décès accidentel, décès accident",
    permanent_disability="PTIA, IAD, IPT, TPD, PTD, invalidité, invalidité permanente",
    critical_illness="CI, MR, maladie redoutée, maladies redoutées, maladie grave",
    disability="ITT, IT, incapacité, incapacité de travail, arrêt de travail, temporary disability",
    unemployment="PE, chômage, perte d'emploi, perte emploi",
    hospitalisation="hospitalization, hospi",
    invalidity="total invalidity, rente invalidité, rente d'invalidité",
    partial_invalidity="IPP, invalidité partielle, invalidité permanente partielle",
)
#: Spellings of permanent_disability that mean the monthly benefit in a scheme that has another.
ALSO_INVALIDITY = spellings("IPT, invalidité, invalidité permanente")
SEX = _codes(
    M="male, man, H, homme, masculin, Mr, monsieur",
    F="female, woman, femme, féminin, Mme, madame, Mlle, Mrs, Ms",
    U="unknown, X, inconnu",
)
SMOKER = _codes(
    yes="Y, true, smoker, oui, O, vrai, fumeur",
    no="N, false, non-smoker, non, faux, non fumeur, NF",
)
EXIT_REASON = _codes(
    lapse="lapsed, surrender, cancelled, cancellation, early repayment, résiliation, résilié, "
    "rachat, remboursement anticipé",
    death="died, deceased, DC, décès, décédé",
    other="autre",
)
PREMIUM_TYPE = _codes(
    single="single premium, unique, prime unique, PU",
    monthly="mensuel, mensuelle",
    quarterly="trimestriel, trimestrielle",
    half_yearly="semi-annual, semiannual, semestriel, semestrielle",
    annual="yearly, annually, annuel, annuelle",
)
REPAYMENT = _codes(
    annuity="amortising, amortizing, amortissable, annuités constantes",
    in_fine="bullet, interest only",
    linear="straight line, linéaire, amortissement constant, capital constant",
    balloon="ballon",
)
LOAN_TYPE = _codes(
    mortgage="immobilier, immo, prêt immobilier, crédit immobilier, habitat",
    consumer="consommation, conso, crédit conso, crédit à la consommation, prêt personnel",
)
STATUS = _codes(
    open="ouvert, en cours",
    pending="under review, en attente, en instruction, en cours d'instruction, à l'étude, "
    "en suspens, en attente de pièces",
    closed="settled, clos, clôturé, fermé, terminé",
    declined="rejected, refused, denied, refusé, rejeté",
)
ACCOUNT = _codes(
    written_premium="written premiums, primes émises, prime émise",
    refunds="refund, ristournes, remboursements de primes",
    earned_premium="earned premiums, primes acquises, prime acquise",
    claims_paid="paid claims, sinistres payés, sinistres réglés",
    claims_incurred="incurred claims, charge de sinistres, charge sinistres",
    commission="commissions",
)
EARNING_RULE = {
    "12": spellings("rule of 12, règle de 12, pro rata, prorata temporis"),
    "78": spellings("rule of 78, règle de 78"),
    "45": spellings("rule of 45, règle de 45"),
}
PREMIUM_BASIS = _codes(
    level="capital initial, CI, constante",
    outstanding_balance="capital restant dû, CRD",
    attained_age="âge atteint",
)
CLAIM_ENDS = _codes(
    nothing="none, rien, aucune", cover="garantie", insured="assuré", policy="police, adhésion"
)
YES_OR_NO = _codes(yes="Y, true, oui, O, vrai", no="N, false, non, faux")
APPLIES_TO = _codes(
    all="tous, tout, stock", new_business="new, affaires nouvelles, nouvelle production"
)
DEFERRED_TYPE = _codes(ED="", EM="", RD="", RM="")
