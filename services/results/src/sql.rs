//! One body of SQL for both databases. All that differs between their dialects is here.

use std::fmt::Write;

use sqlx::any::AnyRow;
use sqlx::{AnyConnection, AssertSqlSafe, Row as _};
use ss7lab_proto::Timestamp;

use crate::error::Error;

/// Keeps a statement well below either database's limit on parameters.
const ROWS_PER_INSERT: usize = 100;
/// In octets. A run's 1,000 events then fit in one gRPC message.
const MAX_TEXT: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Postgres,
    Sqlite,
}

impl Dialect {
    pub(crate) fn of(connection: &AnyConnection) -> Self {
        match connection.backend_name() == <sqlx::Postgres as sqlx::Database>::NAME {
            true => Self::Postgres,
            false => Self::Sqlite,
        }
    }

    /// SQLite must take its write lock at the start, or it fails where it could have waited.
    pub(crate) fn begin(self) -> &'static str {
        match self {
            Self::Postgres => "BEGIN",
            Self::Sqlite => "BEGIN IMMEDIATE",
        }
    }
}

pub(crate) enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
    /// Microseconds since 1970.
    Time(Option<i64>),
    Json(String),
    Octets(Vec<u8>),
}

impl Value {
    /// A count too large for SQL is stored as the largest that fits.
    pub(crate) fn count(count: Option<impl Into<u64>>) -> Self {
        Self::Integer(count.map(|count| count.into().try_into().unwrap_or(i64::MAX)))
    }

    pub(crate) fn text(text: &str) -> Self {
        Self::Text(Some(storable(text)))
    }

    pub(crate) fn time(time: Option<Timestamp>) -> Self {
        Self::Time(time.map(|time| time.seconds * 1_000_000 + i64::from(time.nanos) / 1000))
    }

    pub(crate) fn lines(lines: &[String]) -> Self {
        Self::Json(
            serde_json::Value::from_iter(lines.iter().map(|line| storable(line))).to_string(),
        )
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Integer(Some(value))
    }
}

/// PostgreSQL cannot hold a NUL.
pub(crate) fn storable(text: &str) -> String {
    let mut text = text.replace('\0', "\u{fffd}");
    if text.len() > MAX_TEXT {
        text.truncate(text.floor_char_boundary(MAX_TEXT - '…'.len_utf8()));
        text.push('…');
    }
    text
}

/// Text can be added only as a constant or as a bound value, so none can be taken for SQL.
pub(crate) struct Statement<'c> {
    connection: &'c mut AnyConnection,
    dialect: Dialect,
    text: String,
    values: Vec<Value>,
}

impl<'c> Statement<'c> {
    pub(crate) fn new(connection: &'c mut AnyConnection, sql: &'static str) -> Self {
        Self { dialect: Dialect::of(connection), connection, text: sql.into(), values: Vec::new() }
    }

    pub(crate) fn sql(mut self, sql: &'static str) -> Self {
        self.text.push(' ');
        self.text.push_str(sql);
        self
    }

    pub(crate) fn value(mut self, value: impl Into<Value>) -> Self {
        let (value, n) = (value.into(), self.values.len() + 1);
        let _ = match (self.dialect, &value) {
            (Dialect::Sqlite, _) => write!(self.text, " ?"),
            (_, Value::Time(_)) => write!(self.text, " to_timestamp(0) + ${n} * interval '1 us'"),
            (_, Value::Json(_)) => write!(self.text, " ${n}::jsonb"),
            _ => write!(self.text, " ${n}"),
        };
        self.values.push(value);
        self
    }

    /// `(a, b, c)`. There must be at least one.
    pub(crate) fn list(self, values: impl IntoIterator<Item = Value>) -> Self {
        self.sql("(").separated(values, Self::value).sql(")")
    }

    fn separated<T>(
        mut self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(Self, T) -> Self,
    ) -> Self {
        for (index, item) in items.into_iter().enumerate() {
            self = add(if index == 0 { self } else { self.sql(",") }, item);
        }
        self
    }

    /// Selects a time column for [`Columns::time`].
    pub(crate) fn time_column(self, column: &'static str) -> Self {
        match self.dialect {
            Dialect::Postgres => {
                self.sql("(extract(epoch FROM").sql(column).sql(") * 1e6)::bigint AS").sql(column)
            }
            Dialect::Sqlite => self.sql(column),
        }
    }

    /// A column that limits a select which is ordered by another. SQLite takes every range for a
    /// narrow one and would sort all its rows, so a plus sign hides the column's index.
    pub(crate) fn ranged(self, column: &'static str) -> Self {
        match self.dialect {
            Dialect::Postgres => self.sql(column),
            Dialect::Sqlite => self.sql("+").sql(column),
        }
    }

    /// The value of a column of lines, with one more.
    pub(crate) fn with_line(self, column: &'static str, line: &str) -> Self {
        let line = Value::text(line);
        match self.dialect {
            Dialect::Postgres => self.sql(column).sql("|| to_jsonb(").value(line).sql(")"),
            Dialect::Sqlite => {
                self.sql("json_insert(").sql(column).sql(", '$[#]',").value(line).sql(")")
            }
        }
    }

    /// The column that stands for a row's place in its table.
    pub(crate) fn row_id(self) -> Self {
        match self.dialect {
            Dialect::Postgres => self.sql("ctid"),
            Dialect::Sqlite => self.sql("rowid"),
        }
    }

    /// Locks the selected runs, always in the same order so that two writers cannot deadlock.
    pub(crate) fn locking(self) -> Self {
        match self.dialect {
            Dialect::Postgres => self.sql("ORDER BY id FOR UPDATE"),
            Dialect::Sqlite => self,
        }
    }

    pub(crate) async fn run(self) -> Result<Vec<Columns>, Error> {
        // After five uses of a kept statement, PostgreSQL may plan it without its values, and then
        // scans a table to find one row. An insert has no such choice to make.
        let is_kept = self.text.starts_with("INSERT");
        let query = sqlx::query(AssertSqlSafe(self.text)).persistent(is_kept);
        let query = self.values.into_iter().fold(query, |query, value| match value {
            Value::Integer(number) | Value::Time(number) => query.bind(number),
            Value::Text(text) => query.bind(text),
            Value::Json(text) => query.bind(text),
            Value::Octets(octets) => query.bind(octets),
        });
        Ok(query.fetch_all(self.connection).await?.into_iter().map(Columns).collect())
    }
}

/// A row to be written.
pub(crate) type Row = Vec<(&'static str, Value)>;

/// What becomes of a row whose key is in the table already.
#[derive(Clone, Copy)]
pub(crate) enum Existing {
    Keep,
    /// The statement fails.
    Refuse,
    /// The key is the first column, and comes once among the rows.
    Replace,
}

/// Writes rows that all have the same columns.
pub(crate) async fn insert(
    connection: &mut AnyConnection,
    table: &'static str,
    rows: Vec<Row>,
    existing: Existing,
) -> Result<(), Error> {
    let mut rows = rows.into_iter().peekable();
    while let Some(first) = rows.peek() {
        let names: Vec<_> = first.iter().map(|&(name, _)| name).collect();
        let statement = Statement::new(connection, "INSERT INTO").sql(table).sql("(");
        let statement = statement.separated(names.iter().copied(), Statement::sql).sql(") VALUES");
        let statement = statement
            .separated(rows.by_ref().take(ROWS_PER_INSERT), |statement, row| {
                statement.list(row.into_iter().map(|(_, value)| value))
            });
        let statement = match existing {
            Existing::Keep => statement.sql("ON CONFLICT DO NOTHING"),
            Existing::Refuse => statement,
            Existing::Replace => {
                let statement = statement.sql("ON CONFLICT (").sql(names[0]).sql(") DO UPDATE SET");
                statement
                    .separated(&names[1..], |set, name| set.sql(name).sql("= excluded.").sql(name))
            }
        };
        statement.run().await?;
    }
    Ok(())
}

/// A row that was read.
pub(crate) struct Columns(AnyRow);

impl Columns {
    pub(crate) fn has(&self, column: &'static str) -> Result<bool, Error> {
        Ok(self.0.try_get::<Option<i64>, _>(column)?.is_some())
    }

    pub(crate) fn number<T: TryFrom<i64>>(&self, column: &'static str) -> Result<T, Error> {
        self.0.try_get::<i64, _>(column)?.try_into().map_err(|_| Error::Damaged(column))
    }

    pub(crate) fn optional_number(&self, column: &'static str) -> Result<Option<u32>, Error> {
        self.has(column)?.then(|| self.number(column)).transpose()
    }

    pub(crate) fn text(&self, column: &'static str) -> Result<String, Error> {
        Ok(self.0.try_get(column)?)
    }

    pub(crate) fn octets(&self, column: &'static str) -> Result<Vec<u8>, Error> {
        Ok(self.0.try_get(column)?)
    }

    pub(crate) fn time(&self, column: &'static str) -> Result<Option<Timestamp>, Error> {
        Ok(self.0.try_get::<Option<i64>, _>(column)?.map(|micros| Timestamp {
            seconds: micros.div_euclid(1_000_000),
            nanos: micros.rem_euclid(1_000_000) as i32 * 1000,
        }))
    }

    pub(crate) fn lines(&self, column: &'static str) -> Result<Vec<String>, Error> {
        serde_json::from_str(&self.text(column)?).map_err(|_| Error::Damaged(column))
    }

    /// The value of a protobuf enum whose name is in the column.
    pub(crate) fn named<T: Copy + Into<i32>>(
        &self,
        column: &'static str,
        names: &Names<T>,
    ) -> Result<i32, Error> {
        let text = self.text(column)?;
        let found = names.iter().find(|&&(_, name)| name == text);
        found.map(|&(value, _)| value.into()).ok_or(Error::Damaged(column))
    }
}

/// The stored names of a protobuf enum's values.
pub(crate) type Names<T> = [(T, &'static str)];

pub(crate) fn name_of<T: PartialEq>(value: Option<T>, names: &Names<T>) -> Value {
    let found = names.iter().find(|(known, _)| Some(known) == value.as_ref());
    Value::Text(found.map(|&(_, name)| name.to_owned()))
}
