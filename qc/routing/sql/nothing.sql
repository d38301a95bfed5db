SELECT 0::bigint AS agency_id, 0::bigint AS object_id, '' AS identity, '' AS nguid, '' AS label, '' AS street, '' AS legacy_street,
    0 AS number, '{}'::jsonb AS attributes, NULL::geometry AS geom, false AS removed, false AS placeholder, NULL::uuid AS hash
WHERE false
