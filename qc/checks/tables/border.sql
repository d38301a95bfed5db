-- The provisioning boundary's line in short runs.
CREATE UNLOGGED TABLE {{ this }} AS SELECT geom FROM {{ table("edge") }} WHERE layer = 'provisioning';
CREATE INDEX ON {{ this }} USING gist (geom);
