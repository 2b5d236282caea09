loan_type_sources:
  comment: A row per scheme, loan type and source of that type.
  columns:
    scheme_id:
    loan_type:
    source: [VARCHAR, "Where the type came from: extract, scheme, model (the random forest) or rule."]
    policy_count: [BIGINT, Policies.]
    doubtful_count: [BIGINT, "Policies to which the forest gives a mortgage probability of 20% to 80%."]
loan_type_validation:
  comment: A row per way of classifying loans, scored on labelled loans that it was not trained on.
  columns:
    method: &method [VARCHAR, "model (the random forest, if one was needed) or rule (amount and term)."]
    parameters: [VARCHAR, The method's parameters in words.]
    training_count: [BIGINT, Labelled loans that it was trained on.]
    test_count: [BIGINT, Labelled loans that it was scored on.]
    accuracy: [DOUBLE, Share of the test loans given their true type.]
    mortgage_recall: [DOUBLE, Share of the test mortgages recognised.]
    consumer_recall: [DOUBLE, Share of the test consumer loans recognised.]
    amount_scale: [DOUBLE, Factor applied to the amounts of the loans extract.]
loan_type_confusion:
  comment: The confusion matrix of each method on the test loans.
  columns:
    method: *method
    given_type: [VARCHAR, The loan's label.]
    predicted_type: [VARCHAR, The type that the method gives it.]
    loan_count: [BIGINT, Test loans.]
loan_type_importances:
  comment: A row per feature that the random forest used. Empty if no forest was trained.
  columns:
    feature: [VARCHAR, The feature.]
    importance: [DOUBLE, "Its share of the fall in impurity, from 0 to 1."]
