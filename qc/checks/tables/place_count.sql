-- How many points and road sides have each name of a place. It is counted on the whole data, also for an excerpt.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT layer, key, value, mode() WITHIN GROUP (ORDER BY written) AS written, sum(features)::bigint AS features FROM (
    SELECT '' AS layer, '' AS key, '' AS value, '' AS written, 0 AS features WHERE false
    {% for each in layers.values() if each.present and each.key in ADDRESSED %}
    UNION ALL
    SELECT {{ each.key }}, key, value, written, cardinality(members) FROM {{ places.named(each, table("alike", each.key)) }} AS named
    {% endfor %}
) AS counted GROUP BY 1, 2, 3;
