-- Address points, with their street and place in `naming`.
{% set points = layers.ssap %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT r.object_id, r.shared_id AS naming, whole({{ points.col("number") }}) AS number,
    {{ text.compared("number_prefix", points.col("number_prefix")) }} AS prefix,
    {{ text.compared("number_suffix", points.col("number_suffix")) }} AS suffix,
    {{ address.subaddress(points.col, naming.tidy, SUBADDRESS_KEYS|select("in", points.fields)|select("in", profile.address_key or SUBADDRESS_KEYS)) }} AS subaddress,
    dated.period, s.geom
FROM {{ table("raw", "ssap") }} AS r
JOIN {{ table("shape", "ssap") }} AS s USING (object_id)
LEFT JOIN {{ table("period", "ssap") }} AS dated USING (object_id);
