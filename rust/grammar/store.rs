//! Saves and opens a grammar, in the sections that `docs/index-format.md` specifies.

use super::Grammar;
use super::builder::BASES;
use super::rules::{MOST_LETTERS, Rules, RulesBuilder};
use super::text::{Fragment, Text};
use crate::index::{ALPHABETS, Letters, Settings, Spans};
use crate::io::container::{Container, Store, Writer};
use crate::io::sequences::Alphabet;
use crate::succinct::{PackedBuilder, PackedInts, bits_for};
use crate::{Error, Job, Result};

/// Every value takes a bit or more, so that a file's size bounds what opening it allocates.
fn pack(values: impl Iterator<Item = usize> + Clone) -> Result<PackedInts> {
    let (count, all) = values.clone().fold((0, 1), |(count, all), value| (count + 1, all | value));
    let mut packed = PackedBuilder::new(bits_for(all as u64), count)?;
    values.for_each(|value| packed.push(value as u64));
    Ok(packed.finish())
}

impl Grammar {
    /// The kind of its files.
    pub(crate) const KIND: &str = "grammar";

    pub(super) fn store(&self, sink: &mut (dyn std::io::Write + Send), file: &str, job: &Job) -> Result<()> {
        let Text { records, rules, fragments, .. } = &self.text;
        let mut finished = Writer::new(sink, file, Self::KIND, job)?;
        let writer = &mut finished;
        let alphabet =
            ALPHABETS.iter().position(|&known| known == self.settings.alphabet).expect("all are listed");
        writer.numbers("settings", &[alphabet, self.settings.strands(), self.is_consistent.into()])?;
        writer.array("letters", rules.letters.as_bytes())?;
        records.store(writer, "records")?;
        self.sources.store(writer, "sources")?;
        let nodes = &rules.nodes[rules.letter_count()..];
        let parts = nodes.iter().flat_map(|node| {
            node.slots()
                .map(|slot| 2 * rules.slots[slot] as usize + usize::from(slot + 1 == node.slots().end))
        });
        pack(parts)?.store(writer, "rules")?;
        pack(nodes.iter().filter(|node| node.parts == 1).map(|run| rules.times(run)))?
            .store(writer, "repeats")?;
        pack(fragments.iter().map(|fragment| fragment.root as usize))?.store(writer, "roots")?;
        let ends = [0].into_iter().chain(fragments.iter().map(|fragment| self.text.end_of(fragment)));
        pack(fragments.iter().zip(ends).map(|(fragment, end)| fragment.start - end))?
            .store(writer, "gaps")?;
        self.rows.store(writer, "rows")?;
        self.columns.store(writer, "columns")?;
        finished.finish()
    }

    /// Opens a grammar. Its rules are checked now, and its sides when a search first needs them.
    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        if container.kind() != Self::KIND {
            let (file, kind) = (container.file(), container.kind());
            return Err(Error::Format(format!(
                "{file}: is of the kind {}, but a grammar is needed here",
                kind.escape_debug()
            )));
        }
        let [alphabet, strands, consistent] = container.numbers("settings", job)?;
        let &alphabet =
            ALPHABETS.get(alphabet).ok_or_else(|| container.damaged("its settings are unknown"))?;
        let is_dna = alphabet == Alphabet::Dna;
        container.ensure((strands == 1 || strands == 2 && is_dna) && consistent < 2, "settings")?;
        let stored = container.array::<u8>("letters", job)?;
        let letters = Letters::of([&stored[..]]);
        let suits = !is_dna || &stored[..] == BASES || &stored[..] == b"ACGNT" && consistent == 0;
        container.ensure(letters.as_bytes() == &stored[..] && suits, "letters")?;
        let (records, sources) =
            (Spans::load(container, "records", job)?, Spans::load(container, "sources", job)?);
        container.ensure(sources.total() == records.len(), "sources")?;
        container.ensure(records.total() <= MOST_LETTERS, "records")?;

        let packed = |name: &str| {
            let values = PackedInts::load(container, name, job)?;
            container.ensure(values.width() > 0 || values.is_empty(), name).map(|()| values)
        };
        let rules = read_rules(letters, &packed("rules")?, &packed("repeats")?, job)?;
        let rules = rules.ok_or_else(|| container.damaged("its rules are unsound"))?;
        let fragments = read_fragments(&rules, &records, &packed("roots")?, &packed("gaps")?, is_dna);
        let fragments = fragments.ok_or_else(|| container.damaged("its rules do not spell its records"))?;
        let (rows, columns) = (packed("rows")?, packed("columns")?);
        container.ensure(rows.len() == rules.boundary_count(), "rows")?;
        container.ensure(columns.len() == rules.nodes.len(), "columns")?;
        let (text, settings) =
            (Text::new(records, rules, fragments), Settings { alphabet, both_strands: strands == 2 });
        let grammar = Self::new(text, settings, sources, consistent == 1, (rows, columns));
        Ok(Self { file: container.file().to_owned(), ..grammar })
    }
}

fn read_rules(
    letters: Letters,
    slots: &PackedInts,
    repeats: &PackedInts,
    job: &Job,
) -> Result<Option<Rules>> {
    let (mut rules, mut repeats, mut parts) = (RulesBuilder::new(letters), repeats.iter(), Vec::new());
    for slot in slots.iter() {
        parts.push(u32::try_from(slot / 2).unwrap_or(u32::MAX));
        if slot % 2 == 1 {
            job.check()?;
            let times = if parts.len() == 1 { repeats.next().unwrap_or(0) as usize } else { 1 };
            if rules.push(&parts, times).is_none() {
                return Ok(None);
            }
            parts.clear();
        }
    }
    Ok((parts.is_empty() && repeats.next().is_none()).then(|| rules.finish()))
}

/// The fragments, if each lies within a record, only DNA has gaps, and every rule is used.
fn read_fragments(
    rules: &Rules,
    records: &Spans,
    roots: &PackedInts,
    gaps: &PackedInts,
    is_dna: bool,
) -> Option<Vec<Fragment>> {
    let (mut fragments, mut end, mut spelled) = (Vec::new(), 0usize, 0);
    let mut is_used = vec![false; rules.nodes.len()];
    for (root, gap) in roots.iter().zip(gaps.iter()) {
        let start = end.checked_add(gap as usize).filter(|&start| start < records.total())?;
        end = start + rules.nodes.get(root as usize)?.len;
        (end <= records.span(records.owner(start)).end).then_some(())?;
        fragments.push(Fragment { start, root: root as u32 });
        (is_used[root as usize], spelled) = (true, spelled + end - start);
    }
    rules.slots.iter().for_each(|&part| is_used[part as usize] = true);
    let sound = roots.len() == gaps.len()
        && u32::try_from(rules.slots.len() + roots.len()).is_ok()
        && (is_dna || spelled == records.total())
        && !is_used[rules.letter_count()..].contains(&false);
    sound.then_some(fragments)
}
