-- The tables that an excerpt's last check made, which are all but those of workspace.sql.
SELECT relname FROM pg_class
WHERE relnamespace = quote_ident({{ schema }})::regnamespace AND relkind = 'r' AND relname NOT IN ('secret', 'loaded', 'hit', 'named')
