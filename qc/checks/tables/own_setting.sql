-- The settings of each road side's own points. A point whose place or values are in doubt is no evidence.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT road AS object_id, side, array_agg(DISTINCT setting) AS settings
FROM {{ table("link") }} AS l JOIN {{ table("setting", "ssap") }} AS p ON p.id = l.object_id
WHERE l.local AND l.together AND NOT l.across
    AND setting NOT IN (SELECT setting FROM {{ table("surrounding", "ssap") }} WHERE outside)
    AND NOT EXISTS (SELECT FROM {{ table("misfit", "ssap") }} AS f WHERE f.object_id = l.object_id)
    AND NOT EXISTS (SELECT FROM {{ table("misplaced") }} AS f WHERE f.object_id = l.object_id)
GROUP BY road, side;
