//! Builds the files of `theories/` and `rules/` into the library, so that adding one takes no code.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut tables = String::new();
    for folder in ["theories", "rules"] {
        println!("cargo::rerun-if-changed={folder}");
        let mut names = Vec::new();
        for entry in fs::read_dir(root.join(folder))? {
            names.extend(entry?.file_name().to_str().and_then(|name| name.strip_suffix(".rules")).map(String::from));
        }
        names.sort();
        writeln!(tables, "pub const {}: &[Shipped] = &[", folder.to_uppercase())?;
        for stem in names {
            let path = format!("{folder}/{stem}.rules");
            let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
            writeln!(tables, "    Shipped {{ stem: {stem:?}, path: {path:?}, text: {text} }},")?;
        }
        tables.push_str("];\n");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("shipped.rs"), tables)?)
}
