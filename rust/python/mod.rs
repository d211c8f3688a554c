//! The extension module `sutura._native`: bindings only, with one submodule an area.

mod archive;
mod arrays;
mod coding;
mod counting;
mod gap;
mod index;
mod io;
mod kmers;
mod lcs;
mod pages;
mod seam;
mod sets;
mod strings;
mod succinct;
mod suffix;
mod superstring;
mod words;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // A panic is reported once, as the exception that the seam makes of it.
    std::panic::set_hook(Box::new(seam::remember_panic));
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<seam::Runner>()?;
    let areas: &[(&str, Register)] = &[
        ("io", io::register),
        ("succinct", succinct::register),
        ("suffix", suffix::register),
        ("superstring", superstring::register),
        ("strings", strings::register),
        ("lcs", lcs::register),
        ("coding", coding::register),
        ("archive", archive::register),
        ("gap", gap::register),
        ("index", index::register),
        ("counting", counting::register),
        ("kmers", kmers::register),
        ("sets", sets::register),
        ("words", words::register),
        ("pages", pages::register),
    ];
    let loaded = module.py().import("sys")?.getattr("modules")?;
    for (name, register) in areas {
        let path = format!("sutura._native.{name}");
        let area = PyModule::new(module.py(), &path)?;
        register(&area)?;
        module.add(name, &area)?;
        loaded.set_item(path, area)?;
    }
    Ok(())
}
