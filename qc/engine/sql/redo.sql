-- Clears away what some steps made, so that they can run again after `body` has changed what they read.
{% for table in made %}DROP TABLE IF EXISTS {{ table|sql }} CASCADE;{% endfor %}
DELETE FROM hit WHERE check_id || ' ' || layer = ANY({{ jobs|map(attribute="name")|list }});
{% include body %}
