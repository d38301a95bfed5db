/*
title = "ALI record matches no address point"
severity = "significant"
layers = ["ali"]
one_row = "street"
finds = """No address point has the record's street, number, number prefix and suffix, community, ESN and state. The reason is `no-number`,
`street`, `community`, `number`, `suffix`, `esn`, `prefix`, `state` or `dates`. A match is exact, as it is for roads, and a near miss is suggested."""
matters = "A call from this telephone is placed along the road at best, not at the building."
fix = "Add the missing point or correct it. If the record is wrong, send a correction to the telephone company."
exception = "A record that the telephone company has been asked to correct."
*/
{{ need("ssap", "number", "name|legacy_name") }}
WITH numbered AS MATERIALIZED (
    SELECT n.legacy, p.number, p.prefix, p.suffix, n.community, n.esn, n.state, {{ dates.counts("p.period", request.day.isoformat()) }} AS in_force,
        min(p.object_id) AS object_id
    FROM {{ table("point") }} AS p JOIN {{ table("naming") }} AS n USING (naming)
    WHERE (n.legacy, p.number) IN (
        SELECT legacy, number FROM {{ table("record", "ali") }}
        UNION ALL
        SELECT likely, number FROM {{ table("record", "ali") }} JOIN {{ table("near_name", "ali") }} ON name = legacy AND among = 'ssap')
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
), best AS (
    SELECT DISTINCT ON (a.object_id) a.object_id, p.object_id AS other, {{ matching.theirs("p") }}, p.suffix AS their_suffix,
        CASE WHEN p.suffix <> a.suffix THEN 'suffix' ELSE coalesce(part, CASE WHEN in_force THEN 'match' ELSE 'dates' END) END AS outcome
    FROM {{ table("record", "ali") }} AS a JOIN numbered AS p USING (legacy, number),
        LATERAL (SELECT {{ matching.difference("a", "p", layer.matched_on(layers.ssap)) }}) AS differing (part)
    WHERE coalesce(p.community = a.community, true)
    ORDER BY a.object_id, p.suffix <> a.suffix, coalesce(p.esn <> a.esn, false), part IS NOT NULL, NOT in_force, p.suffix, p.esn, part
), judged AS MATERIALIZED (
    SELECT a.*, best.other, their_esn, their_prefix, their_community, their_state, their_suffix, street.object_id AS on_street,
        street.communities, {{ matching.first_reason("number") }} AS reason
    FROM {{ table("record", "ali") }} AS a LEFT JOIN best USING (object_id)
    LEFT JOIN {{ table("street_listing", "ssap") }} AS street USING (legacy)
    WHERE best.outcome IS DISTINCT FROM 'match'
), closest AS (
    {% set points %}(SELECT legacy, number, object_id FROM {{ table("point") }} JOIN {{ table("naming") }} USING (naming)
        WHERE NOT {{ dates.expired("period") }}){% endset %}
    {{ matching.closest("reason IN ('number', 'community')", points) }}
), home AS (
    {% set holding = "numbered AS c ON c.number = j.number"|sql %}
    {{ matching.hometown(holding) }}
), near AS (
    {{ matching.likeliest(table, "ssap", holding) }}
)
{{ matching.mismatch_columns(layer, "ssap", "address point", "coalesce(j.other, home.other, closest.other, near.other, j.on_street)") }}
FROM judged AS j LEFT JOIN closest USING (object_id) LEFT JOIN near USING (object_id) LEFT JOIN home USING (object_id)
