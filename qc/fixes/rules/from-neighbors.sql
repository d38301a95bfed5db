-- Take a road's missing place from the roads that it touches
-- Every side of those roads that has a community or a municipality has the same one, and so has its own other side.
{% set roads = layers.rcl %}
{% set keys = ["community", "municipality"] %}
WITH blank AS MATERIALIZED (
    SELECT f.object_id, named.key, array_agg(fingerprint) AS cures, array_agg(DISTINCT f.field) AS fields
    FROM open_finding AS f JOIN (VALUES {% for key in keys %}
        ({{ key }}, {{ roads.name(key ~ "_l") }}), ({{ key }}, {{ roads.name(key ~ "_r") }}){% if not loop.last %},{% endif %}{% endfor %}
    ) AS named (key, field) USING (field)
    WHERE f.layer = 'rcl' AND f.check_id IN ('value-required', 'community-missing') GROUP BY f.object_id, named.key
), touching AS (
    SELECT DISTINCT blank.object_id, key, theirs.object_id AS other
    FROM blank JOIN {{ table("road_end") }} AS own USING (object_id) JOIN {{ table("road_end") }} AS theirs USING (node)
), agreed AS (
    SELECT t.object_id, key, min(value) AS value, count(DISTINCT other) FILTER (WHERE other <> t.object_id) AS roads
    FROM touching AS t JOIN {{ table("raw", "rcl") }} AS r ON r.object_id = t.other,
    LATERAL (VALUES {% for key in keys %}
        ({{ key }}, trimmed({{ roads.col(key ~ "_l") }})), ({{ key }}, trimmed({{ roads.col(key ~ "_r") }})){% if not loop.last %},{% endif %}{% endfor %}
    ) AS side (of_key, value)
    WHERE of_key = key AND value IS NOT NULL GROUP BY t.object_id, key HAVING count(DISTINCT upper(value)) = 1
)
SELECT object_id || key AS fix, 'rcl' AS layer, object_id, cures, (SELECT jsonb_object_agg(field, value) FROM unnest(fields) AS field) AS new,
    format('%s roads that it touches have %s, and none of them has a different %s.', roads, quoted(value), key) AS evidence
FROM blank JOIN agreed USING (object_id, key) WHERE roads >= 2
