//! Times the Holt-McMillan and Gap merges.
//!
//! ```text
//! SUTURA_DATA=folder cargo bench --bench gap -- [FILE] [--parts=3] [--rounds=3] [--only=WORD]
//! ```
//!
//! The records of FILE (by default `reads.fq`) are cut into parts, and the parts' BWTs are merged. Without
//! `SUTURA_DATA`, generated reads stand in. Each row gives the best time, checking the inputs included, and
//! every result is compared with a direct build. `--only` keeps the rows whose names contain the word:
//! methods that do not follow splits take hours on similar genomes.

use std::path::Path;
use std::time::Instant;

use sutura::bwt::merge::gap::{Lcp, Method, Options, merge};
use sutura::io::sequences::{Batch, Reader, Source};
use sutura::suffix::{Text, into_lcp, sort};
use sutura::{Job, Result};

const METHODS: [(&str, Method); 5] = [
    ("default", Method::Gap { threshold: None, follow: true }),
    ("gap 64", Method::Gap { threshold: Some(64), follow: false }),
    ("gap 256", Method::Gap { threshold: Some(256), follow: false }),
    ("gap 4096", Method::Gap { threshold: Some(4096), follow: false }),
    ("holt-mcmillan", Method::HoltMcMillan),
];

fn option(name: &str) -> Option<String> {
    std::env::args().find_map(|word| Some(word.strip_prefix(name)?.to_owned()))
}

fn main() -> Result<()> {
    let number = |name| option(name).map_or(3, |text| text.parse().expect("a number"));
    let (parts, rounds, only) =
        (number("--parts="), number("--rounds="), option("--only=").unwrap_or_default());
    let file = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or("reads.fq".into());
    let mut records = Batch::default();
    match std::env::var_os("SUTURA_DATA") {
        Some(folder) => {
            Reader::open(Path::new(&folder).join(file), false)?.read_batch(
                &mut records,
                usize::MAX,
                &Job::new(1),
            )?;
        }
        None => generate_reads(&mut records),
    }
    let strings: Vec<&[u8]> = records.iter().map(|(_, sequence)| sequence).collect();
    let (bwt, lcp) = build(&strings)?;
    let parts: Vec<_> = strings.chunks(strings.len().div_ceil(parts)).map(build).collect::<Result<_>>()?;
    let (bwts, lcps): (Vec<_>, Vec<_>) = parts.iter().map(|(bwt, lcp)| (&bwt[..], &lcp[..])).unzip();
    let mean = lcp.iter().map(|&value| f64::from(value)).sum::<f64>() / lcp.len() as f64;
    println!("{} symbols in {} parts, mean LCP {mean:.1}", bwt.len(), parts.len());
    println!("method, LCP, threads\tseconds\tµs a symbol");
    for (method_name, method) in METHODS {
        for (lcp_name, source) in
            [("none", Lcp::Skip), ("merged", Lcp::Merge(&lcps)), ("computed", Lcp::Compute)]
        {
            for threads in [1, 2] {
                let (name, mut best) = (format!("{method_name}, {lcp_name}, {threads}"), f64::INFINITY);
                if !name.contains(&only) {
                    continue;
                }
                let mut options = Options::default();
                options.method = method;
                for _ in 0..rounds {
                    let start = Instant::now();
                    let merged = merge(&bwts, 256, source, options, &Job::new(threads))?;
                    best = best.min(start.elapsed().as_secs_f64());
                    assert!(
                        merged.bwt[..] == bwt && merged.lcp.is_none_or(|found| found[..] == lcp),
                        "{name}"
                    );
                }
                println!("{name}\t{best:.3}\t{:.3}", best * 1e6 / bwt.len() as f64);
            }
        }
    }
    Ok(())
}

/// The BWT and the LCP array, by sorting.
fn build(strings: &[&[u8]]) -> Result<(Vec<u8>, Vec<u32>)> {
    let (mut symbols, job) = (strings.join(&0), Job::default());
    symbols.push(0);
    let (text, mut suffixes) = (Text::collection(&symbols, 256, &job)?, vec![0_u32; symbols.len()]);
    sort(&text, &mut suffixes, &job)?;
    let bwt =
        suffixes.iter().map(|&at| at.checked_sub(1).map_or(0, |before| symbols[before as usize])).collect();
    into_lcp(&text, &mut suffixes, &job)?;
    Ok((bwt, suffixes))
}

/// Reads that cover a random genome 25 times, with 0.5% of errors.
fn generate_reads(records: &mut Batch) {
    let mut rng = fastrand::Rng::with_seed(1);
    let genome: Vec<u8> = (0..250_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for _ in 0..50_000 {
        let source = &genome[rng.usize(..genome.len() - 125)..][..125];
        let read: Vec<u8> = source
            .iter()
            .map(|&base| if rng.u8(..150) == 0 { b"ACGT"[rng.usize(..4)] } else { base })
            .collect();
        records.push(b"", &read);
    }
}
