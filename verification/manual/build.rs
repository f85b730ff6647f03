//! Wraps each Rust example in a test. Doctests would need hidden lines, which a page of Markdown shows.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn entries(folder: PathBuf) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> io::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let homes = [root.clone(), root.join("verification")].into_iter().chain(entries(root.join("crates"))?);
    let folders = ["docs", "docs/guide", "docs/reference"].map(|folder| entries(root.join(folder)));
    let manual = folders.into_iter().collect::<io::Result<Vec<_>>>()?.concat();
    let pages = homes.map(|home| home.join("README.md")).chain(manual);
    let mut tests = String::new();
    println!("cargo::rerun-if-changed={}", root.join("docs").display());
    for page in pages.filter(|page| page.extension().is_some_and(|own| own == "md")) {
        println!("cargo::rerun-if-changed={}", page.display());
        let name = page.strip_prefix(&root).unwrap().to_string_lossy().to_lowercase();
        let name = name.replace(|letter: char| !letter.is_alphanumeric(), "_");
        for (number, rest) in fs::read_to_string(&page)?.split("```rust").skip(1).enumerate() {
            let example = rest.split("```").next().unwrap();
            tests += &format!(
                "#[test] fn {name}_{number}() -> Result<(), Box<dyn std::error::Error>> {{
                    std::env::set_current_dir({root:?})?; {{ {example} }} Ok(())
                }}\n"
            );
        }
    }
    assert!(!tests.is_empty());
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join("examples.rs"), tests)
}
