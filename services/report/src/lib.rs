//! Stored runs as HTML, JUnit XML, CSV and pcapng. Internal to ss7lab.
