-- Lets the PostgreSQL role ss7lab_reader read the views, as far as this user has the right.
-- It is no migration: it runs at every start, so that a role which was made later gets them too.
DO $$
DECLARE
    unread regclass;
BEGIN
    IF to_regrole('ss7lab_reader') IS NULL THEN
        IF NOT (SELECT rolsuper OR rolcreaterole FROM pg_roles WHERE rolname = current_user) THEN
            RETURN;
        END IF;
        BEGIN
            CREATE ROLE ss7lab_reader NOLOGIN;
        EXCEPTION WHEN duplicate_object OR unique_violation THEN
            -- Roles belong to the whole server, and a lab with another database came first.
        END;
    END IF;

    FOR unread IN
        SELECT oid FROM pg_class
        WHERE relkind = 'v' AND relname ~ '^v[0-9]+_' AND pg_has_role(relowner, 'USAGE')
            AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'runs'::regclass)
            AND NOT has_table_privilege('ss7lab_reader', oid, 'SELECT')
    LOOP
        -- Two grants at once on one view would fail with "tuple concurrently updated".
        LOCK TABLE _sqlx_migrations IN SHARE UPDATE EXCLUSIVE MODE;
        EXECUTE format('GRANT SELECT ON %s TO ss7lab_reader', unread);
    END LOOP;
END
$$;
