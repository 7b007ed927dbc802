//! Where the database is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sqlx::any::AnyConnectOptions;
use sqlx::postgres::PgConnectOptions;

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
}

impl DatabaseUrl {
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
        match text.split_once("://") {
            Some(("sqlite", "" | ":memory:")) => Err(DatabaseUrlError::NoFile),
            Some(("sqlite", path)) => Ok(Self(Location::Sqlite(path.into()))),
            Some(("postgres" | "postgresql", _)) => postgres(text).map(Self),
            _ => Err(DatabaseUrlError::Scheme),
        }
    }
}

fn postgres(text: &str) -> Result<Location, DatabaseUrlError> {
    let malformed = |error| DatabaseUrlError::Malformed(ss7lab_runtime::root_cause(&error));
    let options = AnyConnectOptions::from_str(text).map_err(malformed)?;
    // In `user:12/34@host`, the password would pass for a port and a path, and be shown.
    let url = &options.database_url;
    let in_key = url.query_pairs().any(|(key, _)| key.contains('@'));
    if in_key || url.path().contains('@') || url.fragment().is_some() {
        return Err(DatabaseUrlError::Malformed("it has a stray @ or #".into()));
    }
    PgConnectOptions::from_str(text).map_err(malformed)?;
    Ok(Location::Postgres(options.into()))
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
        ] {
            let error = text.parse::<DatabaseUrl>().unwrap_err().to_string();
            assert!(error.contains(explanation) && !error.contains("secret"), "{error}");
        }
    }
}
