/*
title = "Road touches nothing"
severity = "other"
layers = ["rcl"]
yields_to = ["road-dangle", "road-outside-provisioning"]
finds = "A segment touches no other road, nor the provisioning boundary."
matters = "Dispatch can find no route to any address on it."
fix = "Draw the missing connection, or snap its end to the road that it leaves."
exception = "A road on an island, or one that is reached across private land that is not mapped."
*/
SELECT object_id, format('%s touches no other road. Connect it to the network.', {{ IT }}) AS message
FROM (
    SELECT object_id FROM {{ table("road_end") }} GROUP BY object_id HAVING NOT bool_or(shared)
    EXCEPT SELECT unnest(ARRAY[object_id, other]) FROM {{ table("contact") }}
    {% if drawn("provisioning") %}
    EXCEPT SELECT object_id FROM {{ table("road_near_edge") }} WHERE layer = 'provisioning'
    {% endif %}
) AS alone
