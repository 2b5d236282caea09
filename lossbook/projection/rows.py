"""The rows of the work array in which one cover is projected. Each is by month."""

#: Covers in force as the month opens, its death and lapse rates, the share of it that is covered,
#: premium due, opening unearned premium, benefit, claims per cover in force, months paid per claim.
ALIVE, DEATH, LAPSE, SHARE, DUE, UNEARNED, BENEFIT, CLAIM_RATE, MONTHS_PAID = range(9)
#: Where claims end cover: the rate of that, and the rate of leaving by it or by death.
ENDED, DEATH_OR_ENDED = range(9, 11)
#: For each early lapse: the refund beyond the usual one, and the premium whose commission returns.
EXTRA_REFUND, CLAWBACK = range(11, 13)
#: Scratch space, to the last row.
SPARE = 13
ROWS = SPARE + 6
