{#- What the checks share that match numbered addresses against a list: ALI against roads and points, and points against
    the MSAG. The addresses are `a`, and have `object_id, legacy, community, number, esn`. -#}

{#- A range's numbers of one parity (`lane` 0 or 1), halved so that they follow each other. -#}
{% macro halved(side, lane="lane") -%}
{% set side, lane = side|sql, lane|sql -%}
int8range((greatest({{ side }}.low, 1) + 1 - {{ lane }}) / 2,
    greatest(({{ side }}.high + 2 - {{ lane }}) / 2, (greatest({{ side }}.low, 1) + 1 - {{ lane }}) / 2))
{%- endmacro %}

{#- An ESN as ALI has it, whichever zeros the file had kept. -#}
{% macro padded(esn) %}lpad({{ esn|sql }}, greatest(length({{ esn|sql }}), 5), '0'){% endmacro %}

{#- Reads the `street` listing, and the `best` candidate with the number. -#}
{% macro first_reason(no_candidate) -%}
CASE WHEN a.number IS NULL THEN 'no-number' WHEN street.legacy IS NULL THEN 'street'
    WHEN NOT (street.anywhere OR a.community = ANY(street.communities)) THEN 'community'
    ELSE coalesce(best.outcome, {{ no_candidate }}) END
{%- endmacro %}

{#- Reads the unmatched addresses `j`, and the likely street name `near`. -#}
{% macro mismatch_columns(layer, among, kind, other) %}
SELECT j.object_id, j.reason, {{ among }} AS other_layer, array_remove(ARRAY[{{ other|sql }}], NULL) AS others,
    CASE j.reason WHEN 'street' THEN {{ layer.name("street" if layer.key == "ali" else "legacy_name") }}
        WHEN 'community' THEN {{ layer.name("community") }} WHEN 'esn' THEN {{ layer.name("esn") }}
        WHEN 'suffix' THEN {{ layer.name("number_suffix") }} ELSE {{ layer.name("number") }} END AS field,
    CASE j.reason WHEN 'street' THEN j.legacy WHEN 'community' THEN j.community WHEN 'esn' THEN {{ padded("j.esn") }}
        WHEN 'suffix' THEN j.suffix ELSE j.number::text END AS value,
    CASE j.reason WHEN 'street' THEN near.likely WHEN 'community' THEN j.communities[1] WHEN 'esn' THEN {{ padded("j.their_esn") }}
        WHEN 'suffix' THEN j.their_suffix END AS suggestion,
    format('%s%s matches no %s: %s.', {{ "The ALI record at " if layer.key == "ali" else "" }}, {{ IT }}, {{ kind }}, CASE j.reason
        WHEN 'no-number' THEN 'it has no house number'
        WHEN 'street' THEN 'none has that street name' || coalesce('. The likeliest is ' || near.likely, '')
        WHEN 'community' THEN format('the street is in %s, not %s', array_to_string(j.communities[1:3], ' and '), j.community)
        WHEN 'range' THEN 'no range of the street holds its number'
        WHEN 'parity' THEN format('the range around it holds only %s numbers', CASE j.number & 1 WHEN 1 THEN 'even' ELSE 'odd' END)
        WHEN 'number' THEN format('none has its number. The closest is %s', {{ OTHER }})
        WHEN 'suffix' THEN format('the suffix differs from that of %s', {{ OTHER }})
        ELSE format('its ESN is %s, and that of the %s is %s', {{ padded("j.esn") }}, {{ kind }}, {{ padded("j.their_esn") }}) END) AS message
{% endmacro %}

{#- The whole query for addresses that no range of the layer `among` matches. -#}
{% macro outside_ranges(table, layer, addresses, among, kind) %}
{% set ranges = table("listed_range", among) %}
WITH a AS MATERIALIZED (
    SELECT object_id, legacy, community, number, esn FROM {{ addresses }} AS address
), best AS (
    SELECT DISTINCT ON (a.object_id) a.object_id, s.object_id AS other, s.esn AS their_esn,
        CASE WHEN NOT {{ m.has_parity("s", "a.number") }} THEN 'parity' WHEN s.esn <> a.esn THEN 'esn' ELSE 'match' END AS outcome
    FROM (SELECT *, unnest(ARRAY[number >> 7, -1]) AS block FROM a) AS a JOIN {{ ranges }} AS s USING (legacy, block)
    WHERE a.number BETWEEN s.low AND s.high AND coalesce(s.community = a.community, true)
    ORDER BY a.object_id, NOT {{ m.has_parity("s", "a.number") }}, coalesce(s.esn <> a.esn, false), s.low, s.esn
), judged AS MATERIALIZED (
    SELECT a.*, '' AS suffix, best.other, their_esn, '' AS their_suffix, street.object_id AS on_street, street.communities,
        {{ first_reason("range") }} AS reason
    FROM a LEFT JOIN best USING (object_id) LEFT JOIN {{ table("street_listing", among) }} AS street USING (legacy)
    WHERE best.outcome IS DISTINCT FROM 'match'
), closest AS (
    {{ closest("reason IN ('range', 'community')", "(SELECT legacy, object_id, unnest(ARRAY[low, high]) AS number FROM "|sql + ranges + ")"|sql) }}
)
{{ mismatch_columns(layer, among, kind, "coalesce(j.other, closest.other, near.object_id, j.on_street)") }}
FROM judged AS j LEFT JOIN closest USING (object_id)
{% if layer.key == "ali" %}
LEFT JOIN {{ table("near_name", "ali") }} AS near ON j.reason = 'street' AND near.among = {{ among }} AND near.name = j.legacy AND near.choice = 1
{% else %}CROSS JOIN (SELECT NULL::text AS likely, NULL::bigint AS object_id) AS near{% endif %}
{% endmacro %}

{#- For each of the `judged` that is `wanted`, the candidate on its street with the nearest number, by one sort of both. -#}
{% macro closest(wanted, candidates) %}
    SELECT record AS object_id,
        CASE WHEN above IS NULL OR number - below[1] <= above[1] - number THEN below[2] ELSE above[2] END AS other
    FROM (
        SELECT record, number, max(candidate) OVER (PARTITION BY legacy ORDER BY number) AS below,
            min(candidate) OVER (PARTITION BY legacy ORDER BY number DESC) AS above
        FROM (
            SELECT object_id AS record, legacy, number, NULL::bigint[] AS candidate FROM judged WHERE {{ wanted|sql }}
            UNION ALL
            SELECT NULL, legacy, number, ARRAY[number, object_id] FROM {{ candidates }} AS c
            WHERE number IS NOT NULL AND legacy IN (SELECT legacy FROM judged WHERE {{ wanted|sql }})
        ) AS mixed
    ) AS neighboured
    WHERE record IS NOT NULL
{% endmacro %}
