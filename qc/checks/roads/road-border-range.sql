/*
title = "Outer side of a border road has a range"
severity = "significant"
layers = ["rcl"]
yields_to = ["road-outside-provisioning"]
finds = "A segment follows the provisioning boundary, and the side that faces out has an address range."
matters = "The neighbor provides that side too, so its numbers would be in the routing data twice."
fix = "Set the outer side's range to 0-0 and its parity to Z. Where the standard has them, exception codes 701 and 702 do that for you."
exception = "The county keeps both sides by agreement, and the neighbor leaves the road out."
*/
{{ need("provisioning", "geometry") }}{{ need("rcl", "from_l|from_r") }}
SELECT object_id, {{ hits.side_field(layer, "from", "s.side") }} AS field, from_number || '-' || to_number AS value, '0-0' AS suggestion,
    format('The %s side of %s is outside the provisioning boundary, but has the range %s-%s. Set the range to 0-0, because that side belongs to the neighboring county.',
        lower(s.side), {{ IT }}, from_number, to_number) AS message
FROM {{ table("side") }} AS s JOIN {{ table("side_setting") }} AS own USING (object_id, side)
JOIN {{ table("side_setting") }} AS opposite USING (object_id)
WHERE s.addressed AND own.outside AND NOT opposite.outside
