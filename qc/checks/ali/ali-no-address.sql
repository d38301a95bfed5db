/*
title = "ALI record matches no address point"
severity = "significant"
layers = ["ali"]
finds = """No address point has the record's street, community, number, suffix and ESN. The reason is the first that applies: `no-number`,
`street`, `community`, `number`, `suffix` or `esn`. A match is exact, as it is when a call is routed; a near miss is suggested."""
matters = "A call from this telephone is placed along the road at best, not at the building."
fix = "Add the missing point or correct it. If the record is wrong, send a correction to the telephone company."
exception = "A record that the telephone company has been asked to correct."
*/
{{ need("ssap", "number", "name|legacy_name") }}
WITH numbered AS (
    SELECT n.legacy, p.number, p.suffix, n.community, n.esn, min(p.object_id) AS object_id
    FROM {{ table("point") }} AS p JOIN {{ table("naming") }} AS n USING (naming)
    WHERE (n.legacy, p.number) IN (SELECT legacy, number FROM {{ table("record", "ali") }}) GROUP BY 1, 2, 3, 4, 5
), best AS (
    SELECT DISTINCT ON (a.object_id) a.object_id, p.object_id AS other, p.esn AS their_esn, p.suffix AS their_suffix,
        CASE WHEN p.suffix <> a.suffix THEN 'suffix' WHEN p.esn <> a.esn THEN 'esn' ELSE 'match' END AS outcome
    FROM {{ table("record", "ali") }} AS a JOIN numbered AS p USING (legacy, number)
    WHERE coalesce(p.community = a.community, true)
    ORDER BY a.object_id, p.suffix <> a.suffix, coalesce(p.esn <> a.esn, false), p.suffix, p.esn
), judged AS MATERIALIZED (
    SELECT a.*, best.other, their_esn, their_suffix, street.object_id AS on_street, street.communities,
        {{ matching.first_reason("number") }} AS reason
    FROM {{ table("record", "ali") }} AS a LEFT JOIN best USING (object_id)
    LEFT JOIN {{ table("street_listing", "ssap") }} AS street USING (legacy)
    WHERE best.outcome IS DISTINCT FROM 'match'
), closest AS (
    {% set points %}(SELECT legacy, number, object_id FROM {{ table("point") }} JOIN {{ table("naming") }} USING (naming)){% endset %}
    {{ matching.closest("reason IN ('number', 'community')", points) }}
)
{{ matching.mismatch_columns(layer, "ssap", "address point", "coalesce(j.other, closest.other, near.object_id, j.on_street)") }}
FROM judged AS j LEFT JOIN closest USING (object_id)
LEFT JOIN {{ table("near_name", "ali") }} AS near ON j.reason = 'street' AND near.among = 'ssap' AND near.name = j.legacy AND near.choice = 1
