-- Some of the ALI or MSAG records that the whole run loaded.
CREATE UNLOGGED TABLE {{ fixed("raw_" ~ key) }} AS
SELECT * FROM {{ whole|identifier }}.{{ ("raw_" ~ key)|identifier }} WHERE object_id = ANY({{ ids|object_ids }});
