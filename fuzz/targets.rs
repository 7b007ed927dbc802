//! Every target in one program, which `e2e/fuzz` runs. `SS7LAB_FUZZ_TARGET` names the one to fuzz.
//! With `SS7LAB_FUZZ_CORPUS` instead, it writes each target's seeds to a folder there, and ends.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs, io, process};

use ss7lab_fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("SS7LAB_FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).expect("SS7LAB_FUZZ_TARGET names a target")
});

fn write_seeds(corpus: &Path) -> io::Result<()> {
    for target in TARGETS {
        let folder = corpus.join(target.name);
        fs::create_dir_all(&folder)?;
        for (number, seed) in target.seeds().iter().enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
        println!("{}", target.name);
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(
    init: if let Some(corpus) = env::var_os("SS7LAB_FUZZ_CORPUS") {
        write_seeds(corpus.as_ref()).expect("the corpus can be written");
        process::exit(0);
    },
    |input: &[u8]| (TARGET.check)(input)
);
