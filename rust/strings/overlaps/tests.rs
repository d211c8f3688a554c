use fastrand::Rng;

use super::*;

fn on_strand(reads: &Records, read: Oriented) -> Vec<u8> {
    let forward = reads.batch.sequence(read.read());
    let paired = |base| b"TGCAN"[b"ACGTN".iter().position(|known| known == base).unwrap()];
    if read.is_reverse() { forward.iter().rev().map(paired).collect() } else { forward.to_vec() }
}

/// Every link, in both of its spellings.
fn brute_force(reads: &Records, min_length: usize, both_strands: bool) -> Vec<Link> {
    let all = (0..2 * reads.batch.len()).map(Oriented).filter(|read| both_strands || !read.is_reverse());
    let (all, mut links) = (all.map(|read| (read, on_strand(reads, read))).collect::<Vec<_>>(), Vec::new());
    for (source, a) in &all {
        for (target, b) in all.iter().filter(|(target, _)| target.read() != source.read()) {
            let is_known = |overlap: &[u8]| reads.unknown().is_none_or(|unknown| !overlap.contains(&unknown));
            let longest =
                (min_length..a.len().min(b.len())).rfind(|&n| a.ends_with(&b[..n]) && is_known(&b[..n]));
            links.extend(longest.map(|length| Link { source: *source, target: *target, length }));
        }
    }
    links
}

fn generate(rng: &mut Rng, count: usize) -> Records {
    let (alphabet, letters) =
        [(Alphabet::Dna, b"ATCG"), (Alphabet::Text, &[0, 255, b'N', 1])][rng.usize(..4) / 3];
    let (distinct, period) = (rng.usize(1..=4), [1, 2, 5, 150][rng.usize(..4)]);
    let unit: Vec<u8> = (0..period).map(|_| letters[rng.usize(..distinct)]).collect();
    let mut genome: Vec<u8> = unit.into_iter().cycle().take(150).collect();
    (0..rng.usize(..4)).for_each(|_| genome[rng.usize(..150)] = [b'N', letters[3]][rng.usize(..2)]);
    let (genome, longest, is_even) = (Records::numbered(&[genome], alphabet), rng.usize(..70), rng.bool());
    let cut = |_| {
        let strand = on_strand(&genome, Oriented::new(0, alphabet == Alphabet::Dna && rng.bool()));
        let length = if is_even { longest } else { rng.usize(..=longest) };
        strand[rng.usize(..80)..][..length].to_vec()
    };
    Records::numbered(&(0..count).map(cut).collect::<Vec<_>>(), alphabet)
}

#[test]
fn links_are_those_of_brute_force_each_once() {
    let (mut rng, jobs, mut total) = (Rng::with_seed(1), [Job::new(1), Job::new(3)], 0);
    for case in 0..600 {
        let (reads, job) = (generate(&mut rng, case % 23), &jobs[usize::from(case % 30 == 0)]);
        let (min_length, both_strands) =
            ([1, 3, 7, 8, 13, 24, 30, usize::MAX][rng.usize(..8)], rng.u8(..4) > 0);
        let mut links = Vec::new();
        let keep = &mut |batch| {
            links.extend(batch);
            Ok(())
        };
        Graph::new(&reads, min_length, both_strands, job).unwrap().for_each_batch(keep, job).unwrap();
        assert!(links.is_sorted());

        let both_strands = both_strands && reads.alphabet() == Alphabet::Dna;
        if both_strands {
            let other = |read: Oriented| Oriented::new(read.read(), !read.is_reverse());
            let mirror = |link: Link| Link { source: other(link.target), target: other(link.source), ..link };
            links.extend(links.clone().into_iter().map(mirror));
            links.sort();
        }
        assert_eq!(links, brute_force(&reads, min_length, both_strands), "{reads:?} {min_length}");
        total += links.len();
    }
    assert!(total > 10_000);
}
