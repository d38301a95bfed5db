-- Cut back a range that runs into the next block
-- As the points or the other side of the street show: see qc/checks/tables/range_cut.sql.
{% set no_points = "No point has the shared numbers" if table_if_any("link") else "There are no address points to go by" %}
SELECT low_road || low_side AS fix, 'rcl' AS layer, object_id, jsonb_build_object(field, value::text) AS new,
    {{ fixing.findings("rcl", "low_road", ["road-range-overlap"], "o.other = high_road AND split_part(o.part, '|', 2) = low_side") }}
        || {{ fixing.findings("rcl", "high_road", ["road-range-overlap"], "o.other = low_road AND split_part(o.part, '|', 2) = high_side") }} AS cures,
    CASE WHEN points IS NULL THEN format('%s, and the other side of the street breaks between %s and %s.', {{ no_points }}, across_ends, across_starts)
        ELSE format('The points numbered %s to %s (%s) all lie beside the other segment.', shared_low, shared_high, points) END AS evidence
FROM {{ table("range_cut") }}
