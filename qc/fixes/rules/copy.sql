-- Remove an exact copy
-- Two features with one shape and the same values in every field of the county's, mapped or not, apart from their IDs and
-- dates. The one that was made first stays, unless only another has an NGUID.
{% set keys = ["rcl", "ssap"]|select("in", layers)|map("as_key", layers)|selectattr("drawn")|list or skip("No roads or points.") %}
WITH alike AS (
    {% for each in keys %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ each.key }} AS layer, array_agg(r.object_id ORDER BY trimmed({{ each.col("nguid") }}) IS NULL, r.object_id) AS members, min({{ naming.label(each) }}) AS label
    FROM {{ table("twin", each.key) }} JOIN {{ table("raw", each.key) }} AS r USING (object_id)
    JOIN {{ table("unmapped") }} AS own ON own.layer = {{ each.key }} AND own.object_id = r.object_id
    GROUP BY twins, own.hash, jsonb_build_array({{ each.cols(each.fields|reject("in", ["nguid", "local_id", "updated", "created"])|list) }}),
        ST_AsText(ST_StartPoint(ST_GeometryN(r.geom, 1)), 2)
    HAVING count(*) > 1 {% if each.key == "ssap" %}AND bool_and({{ naming.filled(each, "number") }}){% endif %}
    {% endfor %}
)
SELECT layer || members[1] AS fix, layer, unnest(members[2:]) AS object_id, 'delete' AS operation, 'the feature' AS was, 'deleted' AS becomes,
    ARRAY(SELECT fingerprint FROM open_finding AS o WHERE o.object_id = ANY(members) AND o.layer = alike.layer
          AND (o.check_id = 'geometry-duplicate' OR o.check_id = 'address-duplicate' AND jsonb_array_length(o.related) < cardinality(members))
          AND o.other = ANY(members)) AS cures,
    format('%s is there %s times, with the same shape and the same values in every field but IDs and dates. OBJECTID %s stays.', label, cardinality(members), members[1]) AS evidence
FROM alike
