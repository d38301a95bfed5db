-- NENA's name parts for each legacy street name.
CREATE TEMP TABLE spelled AS SELECT key COLLATE "C" AS street, value AS parts FROM jsonb_each({{ streets|json }}::jsonb);
