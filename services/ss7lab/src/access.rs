//! The options for TLS and tokens, and the files that they name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::BoolishValueParser;
use ss7lab_runtime::{Access, Credentials, Token};
use tonic::Status;
use tonic::transport::{Certificate, Identity};

use crate::exit::wrong_input;

/// Above a bundle of all the public authorities.
const MOST_OCTETS: u64 = 4 << 20;

#[derive(Args, Default)]
#[command(next_help_heading = "Access")]
pub(crate) struct CredentialFiles {
    /// The token to send. A service also takes it from its callers, for control
    #[arg(long, global = true, env = "SS7LAB_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// Call by TLS, and trust this authority
    #[arg(long, global = true, env = "SS7LAB_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,

    /// The certificate to show. With it, a service speaks TLS
    #[arg(long, global = true, env = "SS7LAB_TLS_CERT", value_name = "FILE")]
    tls_cert: Option<PathBuf>,

    /// That certificate's key
    #[arg(long, global = true, env = "SS7LAB_TLS_KEY", value_name = "FILE")]
    tls_key: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub(crate) struct AccessFiles {
    /// Let the holders of this token read, but not control
    #[arg(long, env = "SS7LAB_READ_TOKEN_FILE", value_name = "FILE")]
    read_token_file: Option<PathBuf>,

    /// Give control to callers with a certificate from this authority
    #[arg(long, env = "SS7LAB_TLS_CLIENT_CA", value_name = "FILE")]
    tls_client_ca: Option<PathBuf>,

    /// Allow listening beyond loopback without authentication
    #[arg(long, env = "SS7LAB_INSECURE", value_parser = BoolishValueParser::new())]
    insecure: bool,
}

impl CredentialFiles {
    pub(crate) fn load(&self) -> Result<Credentials, Status> {
        let identity = match (&self.tls_cert, &self.tls_key) {
            (Some(chain), Some(key)) => {
                Some(Identity::from_pem(certificates(chain)?, pem(key, "PRIVATE KEY")?))
            }
            (None, None) => None,
            _ => return Err(wrong_input("--tls-cert and --tls-key go together")),
        };
        let trusted = self.tls_ca.as_deref().map(certificates).transpose()?;
        let token = self.token_file.as_deref().map(token).transpose()?;
        Ok(Credentials { trusted, identity, token })
    }
}

impl AccessFiles {
    pub(crate) fn load(&self, own: &Credentials) -> Result<Access, Status> {
        let access = Access {
            identity: own.identity.clone(),
            client_ca: self.tls_client_ca.as_deref().map(certificates).transpose()?,
            control_token: own.token.clone(),
            read_token: self.read_token_file.as_deref().map(token).transpose()?,
            insecure: self.insecure,
        };
        let Access { identity, client_ca, control_token, read_token, .. } = &access;
        if client_ca.is_some() && identity.is_none() {
            Err(wrong_input("--tls-client-ca needs --tls-cert and --tls-key"))
        } else if read_token.is_some() && control_token.is_none() && client_ca.is_none() {
            Err(wrong_input("nobody would have control: add --token-file or --tls-client-ca"))
        } else if read_token.is_some() && read_token == control_token {
            Err(wrong_input("the token for reading is also the one for control"))
        } else {
            Ok(access)
        }
    }
}

fn token(path: &Path) -> Result<Token, Status> {
    Token::new(&read(path)?).map_err(|error| wrong_input(format!("{}: {error}", path.display())))
}

fn certificates(path: &Path) -> Result<Certificate, Status> {
    pem(path, "CERTIFICATE").map(Certificate::from_pem)
}

/// rustls passes over what is not PEM, and would fail later without naming the file.
fn pem(path: &Path, label: &str) -> Result<String, Status> {
    let text = String::from_utf8_lossy(&read(path)?).replace('\u{feff}', "");
    if !text.contains(&format!("{label}-----")) || text.contains("ENCRYPTED") {
        let (path, kind) = (path.display(), label.to_lowercase());
        return Err(wrong_input(format!("{path} has no {kind} in unencrypted PEM form")));
    }
    Ok(text)
}

fn read(path: &Path) -> Result<Vec<u8>, Status> {
    let mut content = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_OCTETS).read_to_end(&mut content));
    read.map_err(|error| wrong_input(format!("cannot read {}: {error}", path.display())))?;
    Ok(content)
}
