/*
title = "Most named roads have no range"
severity = "other"
layers = ["rcl"]
yields_to = ["layer-not-in-force"]
finds = "Over half of the named road segments have no range on either side, in a layer of at least 20."
matters = "A range is what places a call from an address that has no point. Without ranges, each missing point is a call that cannot be placed."
fix = "Fill in the ranges. If your data has them in other fields, match those in the mapping."
exception = "A county whose roads mostly have no addresses."
*/
{{ need("rcl", "from_l|from_r") }}
SELECT NULL AS object_id, format('%s of the %s named road segments have no address range on either side. Fill in the ranges, or check that the right fields are mapped.',
    to_char(count(*) FILTER (WHERE NOT addressed), 'FM999,999,999'), to_char(count(*), 'FM999,999,999')) AS message
FROM (SELECT bool_or(addressed) AS addressed FROM {{ table("side") }} WHERE street IS NOT NULL GROUP BY object_id) AS road
HAVING count(*) >= 20 AND 2 * count(*) FILTER (WHERE NOT addressed) > count(*)
