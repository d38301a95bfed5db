-- The features that have one of these NGUIDs or local IDs, or that name it as their road's.
WITH wanted AS MATERIALIZED (
    SELECT given, form.* FROM unnest({{ ids }}) AS given,
        LATERAL (VALUES (tidy(given), false), ({{ naming.road_reference("tidy(given)") }}, true)) AS form (id, is_a_roads)
)
SELECT given, known.layer, known.object_id FROM wanted JOIN {{ table("id_index") }} AS known
    ON hashtext(known.id) = hashtext(wanted.id) AND known.id = wanted.id AND known.is_a_roads = wanted.is_a_roads
