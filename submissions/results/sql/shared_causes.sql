-- The findings that share a cause more telling than their check, as (fingerprint, cause). A cause starts with its kind:
--   street  a name that no road has
--   range   numbers that a street's ranges do not hold
--   zone    features that disagree with the polygon around them
--   ali     ALI records with another ESN or community than the data
--   value   one value that is not on a field's list
--   check   whatever else one check finds, in one layer and field
-- A finding joins a cause only if mending that cause cures it, because the fix-first list promises rates.
WITH finding AS MATERIALIZED (
    SELECT fingerprint, check_id, layer, object_id, street, field, value, reason, suggestion,
        (related->0->>'object_id')::bigint AS other_id, related->0->>'layer' AS other_layer,
        {own_cause} AS own_cause
    FROM ({findings}) AS f
    WHERE check_id IN (
        'address-no-street', 'address-out-of-range', 'ali-no-road', 'ali-no-address', 'msag-no-road',
        'address-boundary-attribute', 'road-boundary-attribute', 'value-domain'
    )
),
-- Addresses whose street or number was not found, each with the street that it most likely means.
lost AS MATERIALIZED (
    SELECT f.*, own.number, other.street AS meant, other.legacy_street AS meant_legacy,
        CASE WHEN f.layer = 'ali' THEN ltrim(btrim(own.attributes->>'esn'), '0') END AS esn,
        CASE WHEN f.layer = 'ali' THEN upper(btrim(own.attributes->>'community')) END AS community
    FROM finding AS f
    JOIN LATERAL (
        SELECT number, attributes FROM results_feature
        WHERE version_id = (%(versions)s::jsonb->>f.layer)::integer AND object_id = f.object_id LIMIT 1
    ) AS own ON true
    LEFT JOIN LATERAL (
        SELECT street, legacy_street FROM results_feature
        WHERE version_id = (%(versions)s::jsonb->>f.other_layer)::integer AND object_id = f.other_id LIMIT 1
    ) AS other ON true
    WHERE f.check_id = 'address-no-street' OR f.layer = 'ali' AND f.reason IN ('street', 'number')
),
side AS MATERIALIZED (
    SELECT road.street, least(first, last) AS low, greatest(first, last) AS high,
        mod(first, 2) <> mod(last, 2) OR upper(attributes->>('parity' || s)) = 'B' AS mixed,
        ltrim(btrim(attributes->>('esn' || s)), '0') AS esn, upper(btrim(attributes->>('community' || s))) AS community
    FROM (SELECT DISTINCT meant FROM lost WHERE other_layer = 'rcl') AS wanted
    JOIN results_feature AS road ON road.version_id = (%(versions)s::jsonb->>'rcl')::integer AND road.street = meant,
        unnest(ARRAY['_l', '_r']) AS s,
        LATERAL (
            SELECT substring(attributes->>('from' || s) FROM '[0-9]{{1,9}}')::integer AS first,
                substring(attributes->>('to' || s) FROM '[0-9]{{1,9}}')::integer AS last
        ) AS numbers
),
-- Those that would match once the names agree.
cured AS MATERIALIZED (
    SELECT lost.fingerprint
    FROM lost JOIN side ON side.street = lost.meant
    WHERE lost.other_layer = 'rcl' AND lost.number BETWEEN low AND high AND (mixed OR mod(high, 2) = mod(lost.number, 2))
        AND coalesce(side.esn = lost.esn, true) AND coalesce(side.community = lost.community, true)
    UNION
    SELECT lost.fingerprint
    FROM lost JOIN results_feature AS point
        ON point.version_id = (%(versions)s::jsonb->>'ssap')::integer AND point.street = lost.meant AND point.number = lost.number
    WHERE lost.other_layer = 'ssap' AND lost.reason = 'street'
        AND coalesce(ltrim(btrim(point.attributes->>'esn'), '0') = lost.esn, true)
        AND coalesce(upper(btrim(point.attributes->>'community')) = lost.community, true)
),
own AS MATERIALIZED (
    SELECT f.*, CASE
        WHEN check_id = 'value-domain' THEN concat_ws('|', 'value', layer, field, value)
        WHEN check_id LIKE '%%-boundary-attribute' THEN concat_ws('|', 'zone', reason, upper(suggestion))
        WHEN check_id = 'ali-no-address' AND reason = 'street' THEN
            CASE WHEN cured.fingerprint IS NOT NULL THEN 'street|' || street END
        WHEN check_id = 'address-no-street' OR reason = 'street' THEN
            CASE WHEN cured.fingerprint IS NOT NULL OR other_id IS NULL OR layer = 'msag' THEN 'street|' ELSE 'range|' END || street
        WHEN check_id = 'address-out-of-range' OR reason IN ('range', 'parity') THEN 'range|' || street
        WHEN layer = 'ali' AND reason IN ('esn', 'community') THEN concat_ws('|', 'ali', reason, value, suggestion)
    END AS cause
    FROM finding AS f LEFT JOIN cured USING (fingerprint)
),
-- An ALI record that fails only because of a point's name, or a point's or road's ESN, shares that finding's cause.
led AS (
    SELECT DISTINCT ON (fingerprint) * FROM (
        SELECT record.fingerprint, point.fingerprint AS leader
        FROM lost AS record JOIN lost AS point ON (point.meant_legacy, point.number) = (record.street, record.number)
        WHERE record.check_id = 'ali-no-address' AND point.check_id = 'address-no-street'
        UNION ALL
        SELECT record.fingerprint, misfit.fingerprint
        FROM finding AS record JOIN finding AS misfit ON (misfit.layer, misfit.object_id) = (record.other_layer, record.other_id)
        WHERE record.layer = 'ali' AND record.reason = 'esn' AND misfit.check_id LIKE '%%-boundary-attribute'
            AND misfit.reason = 'esn' AND ltrim(misfit.suggestion, '0') = ltrim(record.value, '0')
    ) AS leads
    ORDER BY fingerprint, leader
),
joined AS (
    SELECT own.fingerprint, coalesce(leader.cause, own.cause) AS cause, coalesce(leader.own_cause, own.own_cause) AS own_cause
    FROM own LEFT JOIN led USING (fingerprint) LEFT JOIN own AS leader ON leader.fingerprint = led.leader
)
-- One or two findings make no pattern, and are better worked through with the rest of their check's.
SELECT fingerprint, CASE WHEN count(cause) OVER (PARTITION BY cause) >= 3 THEN cause ELSE own_cause END AS cause
FROM joined
