/*
title = "Boundary of another service"
severity = "critical"
layers = ["police", "fire", "ems"]
one_row = "value"
finds = "A police, fire or EMS polygon has the service URN of one of the other two."
matters = "A call for one service is sent to another. Often two whole layers have changed places."
fix = "If the layers were chosen the wrong way around, change the mapping. Otherwise correct the URN."
exception = "None."
*/
{{ need(layer.key, "service_urn") }}
WITH named AS (
    SELECT object_id, {{ layer.col("service_urn") }} AS value,
        replace(substring(lower({{ layer.col("service_urn") }}) FROM '(?:responder|sos)\.(police|fire|ems|ambulance)\M'), 'ambulance', 'ems') AS service
    FROM {{ table("raw", layer.key) }} AS r
)
SELECT object_id, {{ layer.name("service_urn") }} AS field, value,
    format('%s is in %s, but its %s is the one for %s. Check that this is the right layer, or correct the URN.', {{ IT }},
        {{ layer.spec.label }}, {{ layer.name("service_urn") }}, replace(service, 'ems', 'EMS')) AS message
FROM named WHERE service <> {{ layer.key }}
