-- Two rows per partner and for the book: the $flows of the next twelve months, and of those after.
SELECT
    grouping(partner) = 1 AS whole_book,
    if(whole_book, 'Whole book', partner) AS name,
    month < $first_month + 12 AS coming,
    sum(COLUMNS($flows))
FROM charged_flows JOIN segments USING (segment)
WHERE basis <> 'actual'
GROUP BY coming, ROLLUP (partner)
