//! Where the database is.

use std::fs::File;
use std::path::PathBuf;
use std::str::FromStr;
use std::{env, fmt, io};

use sqlx::any::AnyConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tracing::Dispatch;

/// Those of libpq that sqlx obeys. It would ignore any other, such as a misspelt `sslmode`.
const PARAMETERS: [&str; 12] = [
    "sslmode",
    "sslrootcert",
    "sslcert",
    "sslkey",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];

/// `postgres://...`, `postgresql://...` or `sqlite://PATH`. It never shows its password.
#[derive(Clone)]
pub struct DatabaseUrl(pub(crate) Location);

#[derive(Clone)]
pub(crate) enum Location {
    Postgres(Box<AnyConnectOptions>),
    Sqlite(PathBuf),
}

/// No message repeats the URL, which may hold a password.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DatabaseUrlError {
    #[error("a database is postgres://USER:PASSWORD@HOST:PORT/NAME or sqlite://PATH")]
    Scheme,
    #[error("sqlite:// must be followed by the path of a file, such as sqlite://results.db")]
    NoFile,
    #[error("the PostgreSQL URL is malformed: {0}; write any / ? # or @ in a password as %XX")]
    Malformed(String),
    #[error("parameter {0} of the PostgreSQL URL is none of {known}", known = PARAMETERS.join(", "))]
    Parameter(usize),
    #[error("sslmode is disable, allow, prefer, require, verify-ca or verify-full, not {0:?}")]
    SslMode(String),
    #[error("cannot read the database's {parameter}, {path}: {cause}")]
    Unreadable { parameter: &'static str, path: String, cause: String },
}

/// Whether a file that a URL names can be read.
type CheckFile = fn(&str) -> io::Result<()>;

impl DatabaseUrl {
    pub fn parse(text: &str, check_file: CheckFile) -> Result<Self, DatabaseUrlError> {
        match text.split_once("://") {
            Some(("sqlite", "" | ":memory:")) => Err(DatabaseUrlError::NoFile),
            Some(("sqlite", path)) => Ok(Self(Location::Sqlite(path.into()))),
            Some(("postgres" | "postgresql", _)) => postgres(text, check_file).map(Self),
            _ => Err(DatabaseUrlError::Scheme),
        }
    }

    /// A SQLite file in the user's data folder, or in the current one for a user with no home.
    pub fn default_location() -> Self {
        let folders = directories::ProjectDirs::from("", "", "ss7lab");
        let folder = folders.map(|folders| folders.data_dir().to_owned()).unwrap_or_default();
        Self(Location::Sqlite(folder.join("results.db")))
    }

    /// Whether it is a file in a folder that does not exist.
    pub fn lacks_its_folder(&self) -> bool {
        let Location::Sqlite(path) = &self.0 else { return false };
        path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.exists())
    }
}

impl FromStr for DatabaseUrl {
    type Err = DatabaseUrlError;

    fn from_str(text: &str) -> Result<Self, DatabaseUrlError> {
        Self::parse(text, |path| File::open(path).map(drop))
    }
}

fn postgres(text: &str, check_file: CheckFile) -> Result<Location, DatabaseUrlError> {
    let malformed = |error| DatabaseUrlError::Malformed(ss7lab_runtime::root_cause(&error));
    let mut options = AnyConnectOptions::from_str(text).map_err(malformed)?;
    // In `user:12/34@host`, the password would pass for a port and a path, and be shown.
    let url = &options.database_url;
    let in_key = url.query_pairs().any(|(key, _)| key.contains('@'));
    if in_key || url.path().contains('@') || url.fragment().is_some() {
        return Err(DatabaseUrlError::Malformed("it has a stray @ or #".into()));
    }
    if let Some(index) = url.query_pairs().position(|(key, _)| !PARAMETERS.contains(&&*key)) {
        return Err(DatabaseUrlError::Parameter(index + 1));
    }
    settle_tls(&mut options, check_file)?;
    // Unlogged, for the reason that `pool::connect` gives.
    let parse = || PgConnectOptions::from_str(text);
    tracing::dispatcher::with_default(&Dispatch::none(), parse).map_err(malformed)?;
    Ok(Location::Postgres(options.into()))
}

/// Checks what sqlx would pass over, and makes its modes as strict as those of libpq.
fn settle_tls(
    options: &mut AnyConnectOptions,
    check_file: CheckFile,
) -> Result<(), DatabaseUrlError> {
    let setting = |parameter: &str| {
        let given = options.database_url.query_pairs().filter(|(key, _)| key == parameter).last();
        let variable = || env::var(format!("PG{}", parameter.to_uppercase())).ok();
        given.map(|(_, value)| value.into_owned()).or_else(variable)
    };
    for parameter in ["sslrootcert", "sslcert", "sslkey"] {
        // sqlx also takes the PEM itself in place of a path.
        if let Some(path) = setting(parameter).filter(|path| !path.contains("-----BEGIN"))
            && let Err(error) = check_file(&path)
        {
            return Err(DatabaseUrlError::Unreadable { parameter, path, cause: error.to_string() });
        }
    }
    let Some(mode) = setting("sslmode") else { return Ok(()) };
    let stricter = match mode.parse::<PgSslMode>() {
        Err(_) => return Err(DatabaseUrlError::SslMode(mode)),
        Ok(PgSslMode::Allow) => "prefer",
        Ok(PgSslMode::Require) if setting("sslrootcert").is_some() => "verify-ca",
        Ok(_) => return Ok(()),
    };
    options.database_url.query_pairs_mut().append_pair("sslmode", stricter);
    Ok(())
}

impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Location::Sqlite(path) => write!(f, "sqlite://{}", path.display()),
            Location::Postgres(options) => {
                let mut url = options.database_url.clone();
                // The options can hold a password too.
                url.set_query(None);
                if url.password().is_some() {
                    url.set_password(Some("***")).map_err(|()| fmt::Error)?;
                }
                url.fmt(f)
            }
        }
    }
}

impl fmt::Debug for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_shown() {
        for (text, shown) in [
            ("postgres://lab:secret@db:5433/runs", "postgres://lab:***@db:5433/runs"),
            ("postgresql://db/runs?password=secret", "postgresql://db/runs"),
            ("sqlite://a b/c.db", "sqlite://a b/c.db"),
        ] {
            let url: DatabaseUrl = text.parse().unwrap();
            assert_eq!([url.to_string(), format!("{url:?}")], [shown; 2]);
        }
    }

    #[test]
    fn a_wrong_url_is_explained_without_its_password() {
        for (text, explanation) in [
            ("results.db", "sqlite://PATH"),
            ("mysql://lab:secret@db", "postgres://USER"),
            ("sqlite://", "the path of a file"),
            ("sqlite://:memory:", "the path of a file"),
            ("postgres://lab:secret@db:port/runs", "invalid port"),
            ("postgres://lab:12/secret@db/runs", "stray @"),
            ("postgres://lab:12?secret@db/runs", "stray @"),
            ("postgres://db/runs?user=lab&pasword=secret", "parameter 2 of"),
            ("postgres://lab:secret@db/runs?sslmod=require", "none of sslmode,"),
            ("postgres://lab:secret@db/runs?sslmode=required", "not \"required\""),
            ("postgres://lab:secret@db/runs?sslkey=/no/such.pem", "sslkey, /no/such.pem: No such"),
        ] {
            let error = text.parse::<DatabaseUrl>().unwrap_err().to_string();
            assert!(error.contains(explanation) && !error.contains("secret"), "{error}");
        }
    }
}
