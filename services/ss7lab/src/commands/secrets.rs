//! `secrets`: a lab's tokens and certificate.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use clap::Args;
use rcgen::{
    BasicConstraints, CertificateParams, DnType, ExtendedKeyUsagePurpose, IsCa, Issuer, KeyPair,
    KeyUsagePurpose,
};
use serde_json::json;
use ss7lab_lab::Address;
use ss7lab_proto::results::v1::Verdict;
use tonic::Status;

use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

const PUBLIC: u32 = 0o644;
const PRIVATE: u32 = 0o600;
const TOKENS: [&str; 2] = ["control.token", "read.token"];
const TLS: [(&str, u32); 3] = [("ca.pem", PUBLIC), ("cert.pem", PUBLIC), ("key.pem", PRIVATE)];
const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.1", "::1"];
const DAY: Duration = Duration::from_hours(24);

#[derive(Args)]
pub(crate) struct Secrets {
    /// Where to put them. Files that are there stay as they are
    folder: PathBuf,
    /// A name or address for the certificate, besides loopback's; can be repeated
    #[arg(long = "host", value_name = "NAME", value_parser = Address::parse_host)]
    hosts: Vec<String>,
}

impl Secrets {
    pub(crate) fn run(self, options: &Options) -> Outcome {
        let is_absent = |name: &str| !self.folder.join(name).exists();
        let mut made = Vec::new();
        if TLS.iter().all(|(name, _)| is_absent(name)) {
            let contents = self.certify().map_err(wrong_input)?;
            for ((name, mode), content) in TLS.into_iter().zip(contents) {
                made.push(self.write(name, mode, &content)?);
            }
        } else if let Some((name, _)) = TLS.iter().find(|(name, _)| is_absent(name)) {
            return Err(wrong_input(format!(
                "{} lacks {name}: remove its other .pem files, to have all three made anew",
                self.folder.display()
            )));
        }
        for name in TOKENS.into_iter().filter(|name| is_absent(name)) {
            let token = hex::encode(rand::random::<[u8; 32]>());
            made.push(self.write(name, PRIVATE, &format!("{token}\n"))?);
        }
        let text = || match made.is_empty() {
            true => format!("{} has them all already.", self.folder.display()),
            false => format!("Made in {}: {}", self.folder.display(), made.join(", ")),
        };
        show::report(options, || json!({ "made": made }), text)?;
        Ok(Verdict::Pass)
    }

    /// In the order of [`TLS`]. The authority's key is not kept, so it vouches for nothing else.
    fn certify(&self) -> Result<[String; 3], rcgen::Error> {
        let (authority_key, key) = (KeyPair::generate()?, KeyPair::generate()?);
        let mut authority = certificate("ss7lab authority", Vec::new())?;
        authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let trusted = authority.self_signed(&authority_key)?;

        let hosts = LOOPBACK.map(String::from).into_iter().chain(self.hosts.clone());
        let mut lab = certificate("ss7lab", hosts.collect())?;
        lab.use_authority_key_identifier_extension = true;
        lab.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        lab.extended_key_usages =
            vec![ExtendedKeyUsagePurpose::ServerAuth, ExtendedKeyUsagePurpose::ClientAuth];
        let signed = lab.signed_by(&key, &Issuer::new(authority, authority_key))?;
        Ok([trusted.pem(), signed.pem(), key.serialize_pem()])
    }

    /// A file is whole or absent, even on a full disk.
    fn write(&self, name: &'static str, mode: u32, content: &str) -> Result<&'static str, Status> {
        let path = self.folder.join(name);
        let draft = self.folder.join(format!(".{name}.{:x}", rand::random::<u64>()));
        let write = || {
            fs::create_dir_all(&self.folder)?;
            let mut file =
                OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?;
            file.write_all(content.as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        write().map(|()| name).map_err(|error| {
            let _ = fs::remove_file(&draft);
            wrong_input(format!("cannot write {}: {error}", path.display()))
        })
    }
}

/// Valid from yesterday, for clocks that differ, and for ten years.
fn certificate(name: &str, hosts: Vec<String>) -> Result<CertificateParams, rcgen::Error> {
    let mut certificate = CertificateParams::new(hosts)?;
    certificate.distinguished_name.push(DnType::CommonName, name);
    certificate.not_before = (SystemTime::now() - DAY).into();
    certificate.not_after = (SystemTime::now() + 3653 * DAY).into();
    Ok(certificate)
}
