-- The county and the NGUID domain that most of a layer's features name.
SELECT mode() WITHIN GROUP (ORDER BY {{ text.compared("county", "coalesce(attributes ->> 'county', attributes ->> 'county_l')") }}),
    mode() WITHIN GROUP (ORDER BY lower(substring(nguid FROM '[:@]([\w-]+(?:\.[\w-]+)+)$')))
FROM (SELECT attributes, nguid FROM ({{ features|sql }}) AS f LIMIT 20000) AS sample
