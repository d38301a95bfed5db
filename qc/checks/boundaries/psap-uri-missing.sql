/*
title = "PSAP without a URI of its own"
severity = "critical"
layers = ["psap"]
on_request = true
yields_to = ["value-format"]
finds = "The data has several PSAPs, and one gives no service URI or the same as another. With one PSAP, the state fills it in."
matters = "The URI is where a call is delivered. With one URI for all, every call goes to the same PSAP."
fix = "Enter each PSAP's own URI in all its polygons. The state's 9-1-1 program has them."
exception = "Two PSAPs whose calls really are taken in one place."
*/
WITH psap AS MATERIALIZED (
    SELECT object_id, period, {{ naming.psap_name(layer.col) }} AS name, tidy({{ layer.col("service_uri") }}) AS uri,
        {{ layer.col("service_uri") }} AS value
    FROM {{ table("raw", "psap") }} AS r LEFT JOIN {{ table("period", "psap") }} USING (object_id)
)
SELECT a.object_id, {{ layer.name("service_uri") }} AS field, a.value, (array_agg(b.object_id ORDER BY b.object_id))[1:5] AS others,
    CASE WHEN a.uri IS NULL THEN 'empty' ELSE 'shared' END AS reason,
    format('%s of %s is %s. There are several PSAPs, so each needs its own URI.', {{ layer.name("service_uri") }}, {{ IT }},
        CASE WHEN a.uri IS NULL THEN 'empty' ELSE 'the same as for ' || {{ OTHER }} END) AS message
FROM psap AS a JOIN psap AS b ON a.name <> b.name AND coalesce(a.uri = b.uri, a.uri IS NULL) AND {{ dates.together("a.period", "b.period") }}
GROUP BY a.object_id, a.value, a.uri
