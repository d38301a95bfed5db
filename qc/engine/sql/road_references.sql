-- A point that names its road by a derived NGUID goes on naming it when that NGUID is put back.
UPDATE {{ fixed("own_ssap") }} AS r SET road_nguid = road.nguid
FROM {{ fixed("lineage_rcl") }} AS road
WHERE road.nguid <> road.sent_nguid
    AND {{ naming.road_reference("btrim(tidy(r.road_nguid), '{}')") }} = {{ naming.road_reference("btrim(tidy(road.sent_nguid), '{}')") }};
