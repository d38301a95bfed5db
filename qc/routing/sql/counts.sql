-- By layer, measure and kind, how many subjects differ. Each counts once, however much of its answer differs. Measures:
--   lost, changed    `changed` takes in the lost, and leaves out upkeep
--   topic NAME       any difference in that topic
--   with LAYER       that layer makes a change in the same topic
--   all              with no layer: how many there are
SELECT layer, measure, kind, count(*) FROM (
    SELECT subject, layer, kind, measure FROM difference,
        unnest(ARRAY[CASE WHEN outcome = 'loss' THEN 'lost' END, CASE WHEN outcome <> 'upkeep' THEN 'changed' END, 'topic ' || topic]) AS measure
    UNION
    SELECT subject, own.layer, own.kind, 'with ' || other.layer FROM difference AS own JOIN difference AS other USING (subject, topic)
    WHERE other.layer <> own.layer AND other.outcome <> 'upkeep'
) AS measured WHERE measure IS NOT NULL GROUP BY layer, measure, kind
UNION ALL
SELECT '', 'all', 'address', (SELECT coalesce(sum(addresses), 0)::bigint FROM with_points) + count(*)
FROM range_side WHERE is_before AND agency_id NOT IN (SELECT agency_id FROM with_points)
UNION ALL
SELECT '', 'all', 'ali', count(*) FROM telephone
