-- Readies an excerpt's schema for its next check. `whole` is the schema of the run that it is a part of.
{% if made %}DROP TABLE {% for (name,) in made %}{{ fixed(name) }}{% if not loop.last %}, {% endif %}{% endfor %} CASCADE;{% endif %}
TRUNCATE hit, named, loaded;
INSERT INTO loaded SELECT * FROM {{ whole|identifier }}.loaded WHERE layer <> ALL({{ loads }});
{% if layers.values()|selectattr("drawn")|list %}CREATE OR REPLACE VIEW projection AS TABLE {{ table("projection") }};{% endif %}
