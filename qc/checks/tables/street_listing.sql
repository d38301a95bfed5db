-- The communities in which the roads, the points or the MSAG have each legacy street name, with one of its features.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT legacy, min(object_id) AS object_id, array_agg(DISTINCT community) FILTER (WHERE community IS NOT NULL) AS communities,
    bool_or(community IS NULL) AS anywhere
FROM {% if layer.key == "rcl" %}(
    -- A side with no numbers and no community, such as the neighbor's, puts its street in none.
    SELECT legacy, object_id, community FROM (
        SELECT *, bool_or(community IS NOT NULL) OVER (PARTITION BY legacy) AS placed FROM {{ table("side") }}
    ) AS side WHERE addressed OR community IS NOT NULL OR NOT placed) AS side
{% elif layer.key == "ssap" %}(SELECT legacy, community, first AS object_id FROM {{ table("naming") }}) AS naming
{% else %}{{ table("record", "msag") }}{% endif %}
WHERE legacy IS NOT NULL GROUP BY legacy;
