-- Run once, when PostgreSQL's volume is new. The results service makes the tables and the views.
\set owner_password `cat /run/secrets/ss7lab.password`
\set reader_password `cat /run/secrets/reader.password`
\set grafana_password `cat /run/secrets/grafana.password`

CREATE ROLE ss7lab LOGIN PASSWORD :'owner_password';
CREATE DATABASE ss7lab OWNER ss7lab ENCODING 'UTF8';

CREATE ROLE ss7lab_reader NOLOGIN;
CREATE ROLE reader LOGIN PASSWORD :'reader_password' IN ROLE ss7lab_reader;
CREATE ROLE grafana LOGIN PASSWORD :'grafana_password' IN ROLE ss7lab_reader;
