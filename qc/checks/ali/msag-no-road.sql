/*
title = "MSAG range not covered by roads"
severity = "significant"
layers = ["msag"]
one_row = "street"
finds = """The road sides with an MSAG record's street, community and ESN do not hold all its numbers. The missing numbers are listed.
A record with no range needs only its street, community and ESN. One whose range is not two whole numbers, or that has a range but no street, is reported."""
matters = "Addresses that validate today would stop validating once the MSAG is built from the roads."
fix = "Extend or correct the roads' ranges, legacy names, communities or ESNs. If the record is too wide, have it cut back."
exception = "An MSAG range that was made wider than the street on purpose, with no telephone in the missing part."
*/
{{ need("rcl", "from_l|from_r", "name|legacy_name") }}
{% set keys = layer.matched_on(layers.rcl) %}
WITH covered AS (
    -- Numbers are halved, so that the odd ones, and the even ones, form unbroken ranges.
    SELECT legacy, prefix, community, esn, state, lane, range_agg({{ matching.halved("s") }}) AS numbers, min(object_id) AS object_id
    FROM {{ table("side") }} AS s, (VALUES (0), (1)) AS lanes (lane)
    WHERE addressed AND NOT {{ dates.expired("period") }} AND {{ address.has_parity("s", "lane") }}
    GROUP BY legacy, prefix, community, esn, state, lane
), lacking AS (
    SELECT a.object_id, lanes.lane, min(c.object_id) AS road, min(differing) FILTER (WHERE part IS NOT NULL) AS differing,
        multirange({{ matching.halved("a", "lanes.lane") }}) - coalesce(range_agg(part) FILTER (WHERE differing IS NULL), '{}') AS missing,
        multirange({{ matching.halved("a", "lanes.lane") }}) <@ coalesce(range_agg(part), '{}') AS held_elsewhere
    FROM {{ table("record", "msag") }} AS a CROSS JOIN (VALUES (0), (1)) AS lanes (lane)
    LEFT JOIN covered AS c ON c.legacy = a.legacy AND c.lane = lanes.lane AND coalesce(c.community = a.community, true)
    LEFT JOIN LATERAL unnest(c.numbers * multirange({{ matching.halved("a", "lanes.lane") }})) AS part ON true
    CROSS JOIN LATERAL (SELECT {{ matching.difference("a", "c", keys) }}) AS compared (differing)
    WHERE a.high IS NOT NULL AND {{ address.has_parity("a", "lanes.lane") }}
    GROUP BY a.object_id, a.low, a.high, lanes.lane
), gaps AS (
    SELECT object_id, min(road) AS other, bool_and(held_elsewhere) AS held_elsewhere, max(differing) AS differing,
        (array_agg(concat_ws('-', lower(gap) * 2 + lane, nullif(upper(gap) - 1, lower(gap)) * 2 + lane)
            || CASE WHEN upper(gap) - lower(gap) = 1 THEN '' WHEN lane = 1 THEN ' odd' ELSE ' even' END ORDER BY lower(gap), lane)) AS numbers
    FROM lacking, unnest(missing) AS gap GROUP BY object_id
), whole_street AS (
    -- A record with no range needs some side of its street to agree with it.
    SELECT a.object_id, min(differing) AS differing
    FROM {{ table("record", "msag") }} AS a JOIN (SELECT DISTINCT legacy, prefix, community, esn, state FROM {{ table("side") }}) AS c USING (legacy),
        LATERAL (SELECT nullif({{ matching.difference("a", "c", keys) }}, 'prefix')) AS compared (differing)
    WHERE a.high IS NULL GROUP BY a.object_id HAVING bool_and(differing IS NOT NULL)
), judged AS (
    SELECT a.*, gaps.numbers, coalesce(gaps.other, near.object_id, street.object_id) AS other, near.likely, street.communities,
        street.anywhere,
        CASE WHEN a.legacy IS NULL THEN 'no-street' WHEN a.unread IS NOT NULL THEN 'no-number' WHEN street.legacy IS NULL THEN 'street'
            WHEN NOT (street.anywhere OR a.community = ANY(street.communities)) THEN 'community'
            WHEN held_elsewhere THEN gaps.differing WHEN gaps.numbers IS NOT NULL THEN 'range'
            WHEN a.high IS NULL THEN whole_street.differing END AS reason
    FROM {{ table("record", "msag") }} AS a LEFT JOIN gaps USING (object_id)
    LEFT JOIN {{ table("street_listing", "rcl") }} AS street USING (legacy)
    LEFT JOIN {{ table("near_name", "msag") }} AS near ON near.name = a.legacy AND near.choice = 1
    LEFT JOIN whole_street ON whole_street.object_id = a.object_id
    WHERE a.legacy IS NOT NULL OR a.high IS NOT NULL
)
SELECT object_id, reason, listed AS value, 'rcl' AS other_layer, CASE WHEN other IS NOT NULL THEN ARRAY[other] END AS others,
    CASE reason WHEN 'street' THEN likely WHEN 'community' THEN communities[1] END AS suggestion,
    format('The roads do not cover the MSAG record %s: %s.', {{ IT }}, CASE reason
        WHEN 'no-street' THEN 'it has no street name'
        WHEN 'no-number' THEN format('its range, %s, is not two whole numbers', unread)
        WHEN 'street' THEN 'no road has that name' || coalesce('. The closest match is ' || likely, '')
        WHEN 'community' THEN CASE WHEN community IS NULL THEN format('it has no community, and the street is in %s', array_to_string(communities[1:3], ' and '))
            WHEN anywhere THEN format('its community is %s, but the roads have no community', community)
            ELSE format('the street is in %s, not %s', array_to_string(communities[1:3], ' and '), community) END
        {% for key, words in (("esn", "ESN"), ("state", "state"), ("prefix", "number prefix")) %}
        WHEN {{ key }} THEN format('%s on roads whose %s is not %s', coalesce('the numbers ' || nullif(listed, '') || ' are', 'it is'), {{ words }},
            coalesce(nullif({{ key|identifier }}, ''), 'blank'))
        {% endfor %}
        ELSE format('no road range includes %s', listed) END) AS message
FROM judged, concat(array_to_string(numbers[1:8], ', '), {{ hits.and_more("cardinality(numbers) - 8") }}) AS listed
WHERE reason IS NOT NULL
