-- One row for each cause, with the fields of `Change`.
SELECT layer, aspect, outcome = 'loss' AS is_loss,
    CASE WHEN min(old) = max(old) THEN min(old) END AS old, CASE WHEN min(new) = max(new) THEN min(new) END AS new,
    count(*) FILTER (WHERE kind = 'address') AS addresses, count(*) FILTER (WHERE kind = 'ali') AS ali_records,
    json_agg(ARRAY[round(ST_X(place)::numeric, 5), round(ST_Y(place)::numeric, 5)] ORDER BY turn) FILTER (WHERE turn <= {{ limits.MOST_PLACES }}) AS places
FROM (SELECT *, row_number() OVER (PARTITION BY cause ORDER BY kind, hashtext(label)) AS turn FROM difference WHERE outcome <> 'upkeep') AS sampled
GROUP BY cause, layer, aspect, outcome ORDER BY cause
