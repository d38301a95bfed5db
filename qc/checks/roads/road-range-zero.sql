/*
title = "Range has one zero end"
severity = "significant"
layers = ["rcl"]
codes = ["111"]
finds = "One end of a side's range is 0 and the other is not."
matters = "The side claims every number down to zero, so calls from other blocks may be placed on it."
fix = "Enter the real first number, or set both ends to 0 if the side has no addresses."
exception = "A street whose numbers really begin at 0."
*/
{{ need("rcl", "from_l|from_r") }}
{% set clash = table_if_any("range_clash") %}
SELECT object_id, CASE from_number WHEN 0 THEN {{ hits.side_field(layer, "from") }} ELSE {{ hits.side_field(layer, "to") }} END AS field,
    from_number || '-' || to_number AS value, CASE WHEN other <> object_id THEN ARRAY[other] END AS others,
    format('%s range of %s is %s-%s%s. Replace the 0 with a real house number, or set both ends to 0 if that side has no addresses.', side, {{ IT }}, from_number, to_number,
        CASE WHEN other <> object_id THEN ', so it overlaps the range of another segment' END) AS message
FROM {{ table("side") }}
{% if clash %}LEFT JOIN (SELECT object_id, side, other FROM {{ clash }} WHERE kind = 'zero') AS reached USING (object_id, side)
{% else %}CROSS JOIN (SELECT NULL::bigint AS other) AS reached{% endif %}
WHERE addressed AND low = 0
