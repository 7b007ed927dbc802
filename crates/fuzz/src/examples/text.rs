use std::path::Path;

pub(crate) fn words() -> Vec<Vec<u8>> {
    let words = "4903 0x1327 2-100-7 4.2.3.5 127.0.0.1:2905 [::1]:2905 stp.example \
                 0.4.0.0.1.0.1.3 2.999.1 44123abc 5550100 3.1 isup";
    words.split(' ').map(Vec::from).collect()
}

/// The repository's example labs.
pub(crate) fn labs() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../labs");
    let entries = folder.read_dir().expect("the labs are there").flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).expect("a lab can be read")).collect()
}
