-- The ends of addressed segments, with their street's other addressed segments at the same node in `members`.
{{ need("rcl", "from_l|from_r", "name|legacy_name") }}
CREATE UNLOGGED TABLE {{ this }} AS
WITH segment AS (
    SELECT object_id, street, period, count(*) AS sides, min(prefix) AS prefix, min(low) AS low, max(high) AS high,
        min(community) AS community, min(municipality) AS municipality, min(postal_code) AS postal_code,
        CASE WHEN bool_and(to_number >= from_number) AND bool_or(to_number > from_number) THEN true
            WHEN bool_and(to_number <= from_number) AND bool_or(to_number < from_number) THEN false END AS rises,
        CASE WHEN bool_and(odd <> even AND odd = (side = 'Left')) THEN true
            WHEN bool_and(odd <> even AND odd = (side = 'Right')) THEN false END AS odd_on_left
    FROM {{ table("side") }}
    WHERE addressed AND low > 0 AND street IS NOT NULL AND street <> ALL({{ profile.unnamed_road.values()|map("street_key")|list }})
    GROUP BY object_id, street, period
)
SELECT segment.*, tip.node, tip.at_start, tip.geom, count(*) OVER meeting AS ends,
    (array_agg(object_id) OVER meeting)[1:6] AS members
FROM segment JOIN {{ table("road_end") }} AS tip USING (object_id)
WHERE tip.whole AND tip.shared WINDOW meeting AS (PARTITION BY node, street);
