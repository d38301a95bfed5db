{#- What the checks share that match numbered addresses against a list: ALI against roads and points, and points against
    the MSAG. The addresses are `a`, and have `object_id, legacy, prefix, number, community, esn, state`. -#}

{#- The one definition of a match in all but street and number: the first part in which a record and a feature differ,
    or NULL. A blank matches only a blank. `keys` are the columns that the telephone company's file has. -#}
{% macro difference(a, b, keys) -%}
{% set a, b = a|sql, b|sql -%}
CASE WHEN {{ a }}.esn <> {{ b }}.esn THEN 'esn' WHEN {{ a }}.prefix <> {{ b }}.prefix THEN 'prefix'
    {% for key in ("community", "esn", "state") if key in keys %}
    WHEN {{ a }}.{{ key|identifier }} IS DISTINCT FROM {{ b }}.{{ key|identifier }} THEN {{ key }}
    {% endfor %}END
{%- endmacro %}

{#- What a message needs of the candidate that came closest. -#}
{% macro theirs(b) -%}
{% for key in ("esn", "prefix", "community", "state") %}{{ b|sql }}.{{ key|identifier }} AS {{ ("their_" ~ key)|identifier }}{% if not loop.last %}, {% endif %}{% endfor %}
{%- endmacro %}

{#- Of the likely names for each of the `judged` whose street was not found: an equivalent spelling, or else the most
    alike that holds the number. Any other would be a guess. `holding` joins the candidates `c` that have the number of `j`. -#}
{% macro likeliest(table, among, holding) %}
    SELECT DISTINCT ON (j.object_id) j.object_id, near.likely, coalesce(c.object_id, near.object_id) AS other
    FROM judged AS j JOIN {{ table("near_name", "ali") }} AS near ON near.among = {{ among }} AND near.name = j.legacy
    LEFT JOIN {{ holding }} AND c.legacy = near.likely
    WHERE j.reason = 'street' AND (near.closeness = 1 OR c.object_id IS NOT NULL)
    ORDER BY j.object_id, near.closeness > 1, c.community IS DISTINCT FROM j.community, near.choice, c.object_id
{% endmacro %}

{#- For each of the `judged` in whose community its street is not: the one that has its number. Of several, it is the
    one with its ESN, or else the one whose name is much like its own. `holding` is as for `likeliest`. -#}
{% macro hometown(holding) %}
    SELECT object_id, community, other FROM (
        SELECT *, count(*) OVER (PARTITION BY object_id, evidence) AS rivals, max(evidence) OVER (PARTITION BY object_id) AS best
        FROM (
            SELECT j.object_id, c.community, min(c.object_id) AS other,
                2 * coalesce(bool_or(c.esn = j.esn), false)::integer + (similarity(c.community, j.community) > 0.5)::integer AS evidence
            FROM judged AS j JOIN {{ holding }} AND c.legacy = j.legacy
            WHERE j.reason = 'community' AND j.other IS NULL AND c.community IS NOT NULL GROUP BY j.object_id, j.community, c.community
        ) AS holder
    ) AS ranked WHERE evidence = best AND rivals = 1
{% endmacro %}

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

{#- Reads the unmatched addresses `j`, the likely street name `near`, and the likely community `home`. -#}
{% macro mismatch_columns(layer, among, kind, other) %}
SELECT j.object_id, j.reason, {{ among }} AS other_layer, array_remove(ARRAY[{{ other|sql }}], NULL) AS others,
    CASE j.reason WHEN 'street' THEN {{ layer.name("street" if layer.key == "ali" else "legacy_name") }}
        {% for key in ("community", "esn", "state") %}WHEN {{ key }} THEN {{ layer.name(key) }} {% endfor %}
        WHEN 'suffix' THEN {{ layer.name("number_suffix") }} ELSE {{ layer.name("number") }} END AS field,
    CASE j.reason WHEN 'street' THEN j.legacy WHEN 'community' THEN j.community WHEN 'esn' THEN {{ padded("j.esn") }}
        WHEN 'state' THEN j.state WHEN 'suffix' THEN j.suffix WHEN 'prefix' THEN j.prefix || j.number ELSE j.number::text END AS value,
    CASE j.reason WHEN 'street' THEN near.likely WHEN 'esn' THEN {{ padded("j.their_esn") }} WHEN 'state' THEN j.their_state
        WHEN 'community' THEN CASE WHEN j.other IS NULL THEN home.community ELSE j.their_community END
        WHEN 'suffix' THEN j.their_suffix WHEN 'prefix' THEN j.their_prefix || j.number END AS suggestion,
    format('%s%s does not match any %s: %s.', {{ "The ALI record at " if layer.key == "ali" else "" }}, {{ IT }}, {{ kind }}, CASE j.reason
        WHEN 'no-number' THEN 'it has no house number'
        WHEN 'street' THEN format('no %s has that street name', {{ kind }}) || coalesce('. The closest match is ' || near.likely, '')
        WHEN 'dates' THEN format('%s would match, but it has expired or is not yet in effect', {{ OTHER }})
        WHEN 'range' THEN 'its number is outside every range of that street'
        WHEN 'parity' THEN format('the range there has only %s numbers', CASE j.number & 1 WHEN 1 THEN 'even' ELSE 'odd' END)
        WHEN 'number' THEN format('the street has no point with that number. The closest is %s', {{ OTHER }})
        WHEN 'suffix' THEN format('its number suffix is not the same as in %s', {{ OTHER }})
        WHEN 'community' THEN CASE WHEN j.other IS NULL
            THEN format('the street is in %s, not %s', array_to_string(j.communities[1:3], ' and '), j.community)
                || CASE WHEN cardinality(j.communities) > 1 THEN coalesce('. The most likely community is ' || home.community, '') ELSE '' END
            ELSE {{ differs("community", "j.community", "j.their_community", kind) }} END
        WHEN 'prefix' THEN {{ differs("number prefix", "nullif(j.prefix, '')", "nullif(j.their_prefix, '')", kind) }}
        WHEN 'state' THEN {{ differs("state", "j.state", "j.their_state", kind) }}
        ELSE {{ differs("ESN", padded("j.esn"), padded("j.their_esn"), kind) }} END) AS message
{% endmacro %}

{% macro differs(part, own, other, kind) -%}
format('its %s is %s, but the %s has %s', {{ part }}, coalesce({{ own|sql }}, 'blank'), {{ kind }}, coalesce({{ other|sql }}, 'none'))
{%- endmacro %}

{#- The whole query for addresses that no range of the layer `among` matches. -#}
{% macro outside_ranges(table, layer, addresses, among, kind, keys) %}
{% set ranges = table("listed_range", among) %}
WITH a AS MATERIALIZED (
    SELECT object_id, legacy, prefix, community, number, esn, state FROM {{ addresses }} AS address
), best AS (
    SELECT DISTINCT ON (a.object_id) a.object_id, s.object_id AS other, {{ theirs("s") }},
        CASE WHEN NOT {{ address.has_parity("s", "a.number") }} THEN 'parity'
            ELSE coalesce(part, CASE WHEN in_force THEN 'match' ELSE 'dates' END) END AS outcome
    FROM (SELECT *, unnest(ARRAY[number >> 7, -1]) AS block FROM a) AS a JOIN {{ ranges }} AS s USING (legacy, block),
        LATERAL (SELECT {{ difference("a", "s", keys) }}) AS differing (part)
    WHERE a.number BETWEEN s.low AND s.high AND coalesce(s.community = a.community, true)
    ORDER BY a.object_id, NOT {{ address.has_parity("s", "a.number") }}, coalesce(s.esn <> a.esn, false), part IS NOT NULL, NOT in_force, s.low, s.esn, part
), judged AS MATERIALIZED (
    SELECT a.*, '' AS suffix, best.other, their_esn, their_prefix, their_community, their_state, '' AS their_suffix,
        street.object_id AS on_street, street.communities, {{ first_reason("range") }} AS reason
    FROM a LEFT JOIN best USING (object_id) LEFT JOIN {{ table("street_listing", among) }} AS street USING (legacy)
    WHERE best.outcome IS DISTINCT FROM 'match'
), closest AS (
    {{ closest("reason IN ('range', 'community')", "(SELECT legacy, object_id, unnest(ARRAY[low, high]) AS number FROM "|sql + ranges + ")"|sql) }}
), home AS (
    {% set holding %}{{ ranges }} AS c ON c.block IN (j.number >> 7, -1) AND {{ address.holds("c", "j.number") }}{% endset %}
    {{ hometown(holding) }}
), near AS (
    {% if layer.key == "ali" %}
    {{ likeliest(table, among, holding) }}
    {% else %}SELECT 0::bigint AS object_id, '' AS likely, 0::bigint AS other WHERE false{% endif %}
)
{{ mismatch_columns(layer, among, kind, "coalesce(j.other, home.other, closest.other, near.other, j.on_street)") }}
FROM judged AS j LEFT JOIN closest USING (object_id) LEFT JOIN near USING (object_id) LEFT JOIN home USING (object_id)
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
