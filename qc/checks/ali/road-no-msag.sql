/*
title = "Road not in the MSAG"
severity = "other"
layers = ["rcl"]
one_row = "street"
finds = "No MSAG record with a side's street, community and ESN has any of that side's numbers. Each segment gets one finding."
matters = "A telephone company cannot register a line on this road, so its calls come with no location."
fix = "Ask for the MSAG record to be added, or correct the road's legacy name, community or ESN."
exception = "A new road whose MSAG change is under way."
*/
{{ need("msag") }}{{ need("rcl", "from_l|from_r", "name|legacy_name") }}
WITH listed AS (
    SELECT legacy, prefix, community, esn, state, lane, range_agg({{ matching.halved("a") }}) AS numbers
    FROM {{ table("listed_range", "msag") }} AS a, (VALUES (0), (1)) AS lanes (lane) WHERE {{ address.has_parity("a", "lane") }}
    GROUP BY legacy, prefix, community, esn, state, lane
)
SELECT object_id, string_agg(from_number || '-' || to_number, ', ' ORDER BY side) AS value,
    format('The MSAG has no record for %s of %s. Have a record added to the MSAG, or correct the road.',
        string_agg(from_number || '-' || to_number, ' and ' ORDER BY side), {{ IT }}) AS message
FROM {{ table("side") }} AS s
WHERE addressed AND legacy IS NOT NULL AND NOT {{ dates.expired("period") }} AND NOT EXISTS (
    SELECT FROM listed WHERE listed.legacy = s.legacy AND {{ matching.difference("listed", "s", layers.msag.matched_on(layer)) }} IS NULL
        AND {{ address.has_parity("s", "lane") }} AND numbers && {{ matching.halved("s") }})
GROUP BY object_id
