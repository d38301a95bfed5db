-- The points by place, for finding those near a change. No check needs it.
CREATE UNLOGGED TABLE {{ this }} AS SELECT object_id, geom FROM {{ table("shape", "ssap") }} WHERE geom IS NOT NULL;
CREATE INDEX ON {{ this }} USING gist (geom);
