# A synthetic tender: the lender and every figure are invented.
#
#     lossbook price tender.yaml
#
# writes tender-quote.html and tender-quote.xlsx beside this file. Only `covers` and `portfolio`
# are required. Rates and shares are fractions, or carry a %. docs/pricing.md has every key.

name: Banque Valmorin home loans
currency: EUR
country: FR
partner: Banque Valmorin
loan_type: mortgage              # consumer, or none for a level benefit with no loan

# The covers sold, with their terms as in a schemes extract, and the tax on each.
# With `claim_ends: policy` on a cover, its claim ends both borrowers' covers.
covers:
  death: {max_age: 80}
  permanent_disability: {max_age: 65, tax_rate: 9%}
  disability: {deferred_days: 90, max_benefit_months: 36, max_age: 65, tax_rate: 9%}

premium:
  type: monthly                  # single, quarterly, half_yearly, annual
  basis: initial_amount          # outstanding_balance, attained_age
  # cooling_off_days: 30         # a lapse within them refunds everything
  # clawback_months: 12          # a lapse within them returns the commission

# commercial = pure (1 + margin) (1 + financing) / (1 - management - acquisition - insurer)
loadings: {margin: 22%, financing: 2%, management: 8%, acquisition: 20%, insurer: 6%}
discount_rate: 1%

# As in book.yaml. To price on a closed book's experience, add `--book DIR` to the command.
assumptions:
  mortality:
    table: {M: "soa:1580", F: "soa:1579"}
    usage: {M: 45%, F: 50%}
    selection: [0.7, 0.85]
  lapse: [3%, 5%, 7%]
  covers:
    permanent_disability: {share_of: {death: 20%}}
    disability: {by_age: {25: 0.4%, 45: 0.8%, 65: 2%}, claim_months: 11}

# The lender's tables. A band has a share or a count, and may have its mean or its total.
portfolio:
  # like: {scheme_id: FR01}      # with a book: what is left out below follows its recent sales
  entry_age:
    mean: 41
    bands:
      - {from: 20, to: 27, share: 5%}
      - {from: 28, to: 33, share: 20%}
      - {from: 34, to: 39, share: 25%}
      - {from: 40, to: 45, share: 25%}
      - {from: 46, to: 54, share: 17%}
      - {from: 55, to: 64, share: 8%}
  amount:
    bands:
      - {from: 20_000, count: 900, total: 62_000_000}
      - {from: 100_000, count: 2_450, total: 372_000_000}
      - {from: 200_000, count: 1_750, total: 428_000_000}
      - {from: 300_000, count: 1_400, total: 529_000_000}
      - {from: 500_000, count: 500, total: 335_000_000}   # no "to": a Pareto tail
  term_months:
    values: {84: 6%, 120: 16%, 180: 28%, 240: 34%, 300: 16%}
  loan_rate:
    bands:
      - {from: 1%, share: 35%}
      - {from: 1.6%, share: 50%}
      - {from: 2.2%, to: 3.2%, share: 15%}
  # repayment: linear            # annuity, in_fine, or balloon with a balloon_share
  insured_share:
    values: {50%: 55%, 100%: 45%}
  correlations:                  # categories count in the order in which they are written below
    - {between: [entry_age, term_months], value: -0.45}
    - {between: [amount, term_months], value: 0.3}
    - {between: [loan_rate, term_months], value: 0.35}
    - {between: [co_borrower, insured_share], value: -0.45}
    - {between: [smoker, entry_age], value: -0.08}

# true_loading is the extra risk; sold_loading, by default the same, is what the tariff charges.
# The rate of the others moves, age by age, so that the total premium stays what the risk needs.
criteria:
  sex:                           # the tables tell the sexes apart, and this tariff does not
    F: {share: 45%}
    M: {share: 55%}
  smoker:
    no: {share: 82%}
    yes:
      share: 18%
      true_loading: {death: 80%, permanent_disability: 50%, disability: 25%}
      sold_loading: {death: 50%, permanent_disability: 50%, disability: 25%}
  co_borrower:
    no: {share: 25%}
    yes: {share: 75%, true_loading: -5%, sold_loading: -10%}
  occupation:
    office: {share: 70%}
    manual: {share: 30%, true_loading: {death: 15%, disability: 60%}, sold_loading: 0}

sales: {lives: 7_000, years: 3, growth: 3%}

plan:
  acquisition_passed_on: 75%     # of the broker's commission for selling, to the lender's branches
  management_passed_on: 0%
  profit_share_rate: 0%
  # quota_share: 50%             # with reinsurance_commission_rate and cedes_profit_share

# Other tariffs for the same portfolio. What a variant leaves out is as above.
variants:
  - name: No smoker loading
    sold_loadings: {smoker: {yes: 0}}
  - name: On the balance
    premium: {basis: outstanding_balance}
  - name: Three age bands
    premium: {age_bands: [20, 35, 50]}

# Other portfolios, charged the same rates.
mixes:
  - name: More smokers
    shares: {smoker: {no: 65%, yes: 35%}}
  - name: More men in manual work
    shares: {sex: {F: 35%, M: 65%}, occupation: {office: 55%, manual: 45%}}
  - name: Four years older
    older_by: 4
